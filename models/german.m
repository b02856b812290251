-- Steven German's directory protocol, the field's standard benchmark.
--
-- One home serves one request at a time. Each node has three channels of one place each: for its
-- requests, for the home's grants and invalidations, and for its acknowledgements. A ghost
-- variable holds the last value written, so that stale data shows.
--
-- fenceline: expect pass
-- fenceline: expect pass deep -D NODES=5

const
  NODES: 3;
  VALUES: 2;

type
  Node: scalarset(NODES);
  Value: scalarset(VALUES);
  NodeSet: array [Node] of boolean;
  Permission: enum { Invalid, Shared, Exclusive };
  Request: enum { NoRequest, WantShared, WantExclusive };
  Order: enum { NoOrder, Invalidate, GrantShared, GrantExclusive };

var
  cache: array [Node] of record permission: Permission; data: Value; end;
  request: array [Node] of Request;
  order: array [Node] of record kind: Order; data: Value; end;
  ack: array [Node] of record sent: boolean; data: Value; end;

  home: record
    serving: Request;
    client: Node;
    sharer: NodeSet;
    toInvalidate: NodeSet;
    lentExclusively: boolean;
    memory: Value;
  end;

  lastWritten: Value;

procedure grant(n: Node; kind: Order);
begin
  order[n].kind := kind;
  order[n].data := home.memory;
  home.sharer[n] := true;
  home.serving := NoRequest;
  undefine home.client;
end;

ruleset v: Value do
  startstate "all caches empty"
  begin
    for n: Node do
      cache[n].permission := Invalid;
      request[n] := NoRequest;
      order[n].kind := NoOrder;
      ack[n].sent := false;
      home.sharer[n] := false;
      home.toInvalidate[n] := false;
    end;
    home.serving := NoRequest;
    home.lentExclusively := false;
    home.memory := v;
    lastWritten := v;
  end;
end;

-- The nodes

ruleset n: Node do
  rule "ask to read"
    request[n] = NoRequest & cache[n].permission = Invalid
  ==> begin
    request[n] := WantShared;
  end;

  rule "ask to write"
    request[n] = NoRequest & cache[n].permission != Exclusive
  ==> begin
    request[n] := WantExclusive;
  end;

  rule "take a grant"
    order[n].kind = GrantShared | order[n].kind = GrantExclusive
  ==> begin
    cache[n].permission := order[n].kind = GrantShared ? Shared : Exclusive;
    cache[n].data := order[n].data;
    order[n].kind := NoOrder;
    undefine order[n].data;
  end;

  rule "give up the copy"
    order[n].kind = Invalidate & !ack[n].sent
  ==> begin
    order[n].kind := NoOrder;
    ack[n].sent := true;
    if cache[n].permission = Exclusive then
      ack[n].data := cache[n].data;
    end;
    cache[n].permission := Invalid;
    undefine cache[n].data;
  end;

  ruleset v: Value do
    rule "store"
      cache[n].permission = Exclusive
    ==> begin
      cache[n].data := v;
      lastWritten := v;
    end;
  end;
end;

-- The home

ruleset n: Node do
  rule "accept a request"
    home.serving = NoRequest & request[n] != NoRequest
  ==> begin
    home.serving := request[n];
    home.client := n;
    home.toInvalidate := home.sharer;
    request[n] := NoRequest;
  end;

  rule "invalidate a sharer"
    home.toInvalidate[n] & order[n].kind = NoOrder
    & (home.serving = WantExclusive | home.serving = WantShared & home.lentExclusively)
  ==> begin
    order[n].kind := Invalidate;
    home.toInvalidate[n] := false;
  end;

  rule "collect an acknowledgement"
    ack[n].sent & home.serving != NoRequest
  ==> begin
    ack[n].sent := false;
    home.sharer[n] := false;
    if home.lentExclusively then
      home.lentExclusively := false;
      home.memory := ack[n].data;
      undefine ack[n].data;
    end;
  end;

  rule "grant shared"
    home.serving = WantShared & home.client = n & order[n].kind = NoOrder
    & !home.lentExclusively
  ==> begin
    grant(n, GrantShared);
  end;

  rule "grant exclusive"
    home.serving = WantExclusive & home.client = n & order[n].kind = NoOrder
    & !home.lentExclusively & forall other: Node do !home.sharer[other] end
  ==> begin
    grant(n, GrantExclusive);
    home.lentExclusively := true;
  end;
end;

invariant "a writer is alone"
  forall writer: Node do
    cache[writer].permission = Exclusive ->
      forall other: Node do other = writer | cache[other].permission = Invalid end
  end;

invariant "copies hold the last value written"
  forall n: Node do cache[n].permission != Invalid -> cache[n].data = lastWritten end;

invariant "memory is stale only while lent"
  !home.lentExclusively -> home.memory = lastWritten;
-- fenceline: expect proved deep
