/**
 * A load may hit on a leased copy that is out of date. This is sequentially consistent, since every
 * miss and every store ends the cache's leases: a hit takes effect at the time of the last miss.
 */
export const lease = ({
  expiry = "event Expire\n Leased on Expire -> I",
  hit = "Leased on Load { finish }",
  write = "perform msg.from on data",
} = {}) => ({
  name: "lease.coh",
  text: `protocol lease
param TILES = 2
network net unordered
message Get, Put, Data(data: Block), Ack on net
cache L1 {
  stable I, Leased: read
  transient Reading, Writing
  var data: Block in Leased
  var hits: 0..2 in Leased
  action endLeases() { for block: Address { if state == Leased { state = I } } }
  ${hit}
  I, Leased on Load -> Reading { endLeases(); send Get to home }
  I, Leased on Store -> Writing { endLeases(); send Put to home }
  Reading on Data -> Leased { data = msg.data; finish }
  Writing on Ack -> I { finish }
  ${expiry}
}
home Memory {
  stable Valid
  var data: Block = memory
  on Get { send Data(data) to msg.from }
  on Put { ${write}; send Ack to msg.from }
}
waive data-value
`,
});
