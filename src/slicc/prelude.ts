// The part of gem5's interface that the model knows, for a protocol that lies outside a checkout.
// Inside one, gem5's own declarations are read in its place.

const enumeration = (name: string, members: string, first?: string): string =>
  `enumeration(${name}${first ? `, default="${first}"` : ""}) { ${members.replace(/\w+/g, "$&;")} }`;

const external = (name: string, members = ""): string =>
  `structure(${name}, external="yes") { ${members} }`;

const PLAIN =
  "int bool std::string Addr Cycles Tick NodeID MachineID Packet PacketPtr WriteMask OutPort " +
  "uint32_t uint64_t MessageBuffer RubyPrefetcher";

const SIZES =
  "Control Data Broadcast_Control Completion_Control Forwarded_Control Invalidate_Control " +
  "Multicast_Control Persistent_Control Reissue_Control Request_Control Response_Control " +
  "Response_Data ResponseL2hit_Data ResponseLocal_Data Unblock_Control Writeback_Control " +
  "Writeback_Data";

const REQUESTS =
  "NULL LD ST IFETCH ATOMIC FLUSH RMW_Read RMW_Write Locked_RMW_Read Locked_RMW_Write " +
  "Load_Linked Store_Conditional";

const PERMISSIONS =
  "NotPresent Invalid Busy Maybe_Stale Backing_Store Backing_Store_Busy Read_Only Read_Write";

/** The arguments after the data only feed statistics. */
const callback = (name: string): string =>
  `void ${name}(Addr, DataBlock, bool miss := false, MachineType from := 0,
    Cycles a := 0, Cycles b := 0, Cycles c := 0);`;

const REQUEST_FIELDS = `Addr LineAddress; Addr PhysicalAddress; Addr ProgramCounter;
  RubyAccessMode AccessMode; PrefetchBit Prefetch;`;

export const PRELUDE = [
  ...PLAIN.split(" ").map((name) => external(name)),
  enumeration("AccessPermission", PERMISSIONS, "NotPresent"),
  enumeration("AccessType", "Read Write"),
  enumeration("MachineType", "NULL L0Cache L1Cache L2Cache L3Cache Directory DMA", "NULL"),
  enumeration("MemoryRequestType", "MEMORY_READ MEMORY_WB"),
  enumeration("MessageSizeType", SIZES),
  enumeration("PrefetchBit", "No Yes", "No"),
  enumeration("RubyAccessMode", "User Supervisor Device", "User"),
  enumeration("RubyRequestType", REQUESTS, "NULL"),
  enumeration("SequencerRequestType", "NULL LD ST ATOMIC", "NULL"),
  external("AbstractCacheEntry", "void changePermission(AccessPermission);"),
  external("DataBlock", "void clear(); void copyPartial(DataBlock, int, int);"),
  external("InPort", "bool isReady(Tick); Tick dequeue(Tick); void recycle(Tick, Tick);"),
  external(
    "Set",
    `void add(NodeID); void remove(NodeID); void addSet(Set); void removeSet(Set); void clear();
    bool isElement(NodeID); bool isSuperset(Set); int count(); void setSize(int);`,
  ),
  external(
    "NetDest",
    `void add(MachineID); void remove(MachineID); void addNetDest(NetDest); void clear();
    void removeNetDest(NetDest); void broadcast(); void broadcast(MachineType); int count();
    void setNetDest(MachineType, Set); bool isElement(MachineID); bool isSuperset(NetDest);
    bool isEmpty(); MachineID smallestElement(); MachineID smallestElement(MachineType);`,
  ),
  external(
    "CacheMemory",
    `AbstractCacheEntry lookup(Addr); AbstractCacheEntry allocate(Addr, AbstractCacheEntry);
    void allocateVoid(Addr, AbstractCacheEntry); void deallocate(Addr); bool isTagPresent(Addr);
    bool cacheAvail(Addr); Addr cacheProbe(Addr); AbstractCacheEntry getNullEntry();
    void setMRU(Addr); void setMRU(AbstractCacheEntry); Cycles getTagLatency();
    Cycles getDataLatency(); void profileDemandHit(); void profileDemandMiss();`,
  ),
  external(
    "DirectoryMemory",
    `AbstractCacheEntry lookup(Addr); AbstractCacheEntry allocate(Addr, AbstractCacheEntry);
    void deallocate(Addr); bool isPresent(Addr);`,
  ),
  external(
    "TimerTable",
    "void set(Addr, Tick); void unset(Addr); bool isSet(Addr); bool isReady(Tick); Addr nextAddress();",
  ),
  external(
    "Sequencer",
    `${callback("readCallback")} ${callback("writeCallback")} void evictionCallback(Addr);
    void writeCallbackScFail(Addr, DataBlock); bool llscCheckMonitor(Addr);`,
  ),
  external("DMASequencer", "void dataCallback(DataBlock, Addr); void ackCallback(Addr);"),
  `structure(RubyRequest, interface="Message") { RubyRequestType Type; ${REQUEST_FIELDS} }`,
  `structure(SequencerMsg, interface="Message") {
    SequencerRequestType Type; DataBlock DataBlk; int Len; ${REQUEST_FIELDS} }`,
  `structure(MemoryMsg, interface="Message") {
    MemoryRequestType Type; Addr addr; DataBlock DataBlk; MachineID Sender; int Len; int Acks;
    MachineID OriginalRequestorMachId; MessageSizeType MessageSize; PrefetchBit Prefetch;
    bool ReadX; }`,
  `MachineID machineID; NodeID version; NodeID clusterID; Cycles recycle_latency;
  void assert(bool); void error(std::string); void dequeueMemRespQueue();
  int machineCount(MachineType); NetDest broadcast(MachineType); int max_tokens();
  MachineID createMachineID(MachineType, NodeID); NodeID machineIDToNodeID(MachineID);
  NodeID machineIDToVersion(MachineID); MachineType machineIDToMachineType(MachineID);
  MachineID mapAddressToRange(Addr, MachineType, int, int, NodeID cluster := 0);
  NodeID intToID(int); int IDToInt(NodeID); Addr makeLineAddress(Addr); int getOffset(Addr);
  Cycles zero_time(); Cycles intToCycles(int);
  bool testAndRead(Addr, DataBlock, Packet); bool testAndWrite(Addr, DataBlock, Packet);
  void functionalMemoryRead(Packet); bool functionalMemoryWrite(Packet);`,
].join("\n");
