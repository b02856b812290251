-- A two-state protocol (Modified, Invalid) on a network that reorders messages freely.
--
-- The home recalls the block from its owner before it grants it again, and waits for the new
-- owner's confirmation, so a recall cannot overtake a grant. An eviction can still cross a recall:
-- the home then takes the write-back as its answer, and the evicting cache waits for the recall
-- in place of an acknowledgement. The model uses CMurphi's unions and multisets.
--
-- fenceline: expect pass
-- fenceline: expect pass -D CACHES=4

const
  CACHES: 3;
  VALUES: 2;

type
  Cache: scalarset(CACHES);
  Value: scalarset(VALUES);
  Directory: enum { Home };
  Node: union { Directory, Cache };
  Kind: enum { Get, Grant, Confirm, Recall, WriteBack, WriteBackAck, Surrender };
  Message: record kind: Kind; sender: Node; data: Value; end;

var
  cache: array [Cache] of record
    state: enum { Invalid, Fetching, Modified, Evicting };
    data: Value;
  end;
  home: record
    state: enum { Unowned, Granting, Owned, Recalling };
    owner: Cache;
    waiter: Cache;
    memory: Value;
  end;
  inbox: array [Node] of multiset [CACHES + 1] of Message;
  lastWritten: Value;

procedure send(kind: Kind; sender: Node; receiver: Node; data: Value);
var message: Message;
begin
  message.kind := kind;
  message.sender := sender;
  message.data := data;
  multisetadd(message, inbox[receiver]);
end;

procedure grant(client: Cache; data: Value);
begin
  send(Grant, Home, client, data);
  home.state := Granting;
  home.owner := client;
  undefine home.waiter;
  undefine home.memory;
end;

ruleset v: Value do
  startstate "all caches empty"
  begin
    for c: Cache do cache[c].state := Invalid; end;
    home.state := Unowned;
    home.memory := v;
    lastWritten := v;
  end;
end;

ruleset c: Cache do
  alias line: cache[c] do
    rule "miss" line.state = Invalid ==>
    begin
      send(Get, c, Home, UNDEFINED);
      line.state := Fetching;
    end;

    rule "evict" line.state = Modified ==>
    begin
      send(WriteBack, c, Home, line.data);
      line.state := Evicting;
      undefine line.data;
    end;

    ruleset v: Value do
      rule "store" line.state = Modified ==>
      begin
        line.data := v;
        lastWritten := v;
      end;
    end;

    choose slot: inbox[c] do
      alias message: inbox[c][slot] do
        rule "cache receives" message.sender = Home ==>
        begin
          if message.kind = Grant & line.state = Fetching then
            line.state := Modified;
            line.data := message.data;
            send(Confirm, c, Home, UNDEFINED);
          elsif message.kind = Recall & line.state = Modified then
            send(Surrender, c, Home, line.data);
            line.state := Invalid;
            undefine line.data;
          elsif message.kind != Grant & line.state = Evicting then
            line.state := Invalid;
          else
            error "a cache has no answer to this message";
          end;
          multisetremove(slot, inbox[c]);
        end;
      end;
    end;
  end;
end;

choose slot: inbox[Home] do
  alias message: inbox[Home][slot] do
    rule "grant" message.kind = Get & home.state = Unowned ==>
    begin
      grant(message.sender, home.memory);
      multisetremove(slot, inbox[Home]);
    end;

    rule "take the confirmation" message.kind = Confirm ==>
    begin
      home.state := Owned;
      multisetremove(slot, inbox[Home]);
    end;

    rule "recall" message.kind = Get & home.state = Owned ==>
    begin
      send(Recall, Home, home.owner, UNDEFINED);
      home.state := Recalling;
      home.waiter := message.sender;
      multisetremove(slot, inbox[Home]);
    end;

    rule "pass the block on"
      (message.kind = Surrender | message.kind = WriteBack) & home.state = Recalling
    ==> begin
      grant(home.waiter, message.data);
      multisetremove(slot, inbox[Home]);
    end;

    rule "take a write-back" message.kind = WriteBack & home.state = Owned ==>
    begin
      send(WriteBackAck, Home, home.owner, UNDEFINED);
      home.state := Unowned;
      home.memory := message.data;
      undefine home.owner;
      multisetremove(slot, inbox[Home]);
    end;
  end;
end;

invariant "one writer at most"
  forall a: Cache; b: Cache do
    cache[a].state = Modified & cache[b].state = Modified -> a = b
  end;

invariant "the writer holds the last value written"
  forall c: Cache do cache[c].state = Modified -> cache[c].data = lastWritten end;
