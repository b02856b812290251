-- A write-through protocol with a seeded bug, to show what a counter-example looks like.
--
-- The home invalidates every sharer before it performs a write. But fills and invalidations travel
-- separately, and a cache that is still waiting for its fill acknowledges an invalidation at once.
-- The old fill then lands, and the cache keeps a stale copy. With -D FIXED=true a cache holds back
-- the acknowledgement until its fill has arrived.
--
-- fenceline: expect fail "no stale copy"
-- fenceline: expect pass -D FIXED=true
-- fenceline: expect pass -D FIXED=true -D CACHES=4

const
  CACHES: 2;
  FIXED: false;

type
  Cache: scalarset(CACHES);
  Value: 0..1;
  CacheSet: array [Cache] of boolean;

var
  state: array [Cache] of enum { Invalid, Waiting, Valid };
  copy: array [Cache] of Value;
  fill: array [Cache] of Value;            -- in flight if it is defined
  invalidation: CacheSet;                  -- in flight
  sharer: CacheSet;
  writing: boolean;
  memory: Value;

startstate "all caches empty"
begin
  for c: Cache do
    state[c] := Invalid;
    invalidation[c] := false;
    sharer[c] := false;
  end;
  writing := false;
  memory := 0;
end;

ruleset c: Cache do
  rule "read miss" state[c] = Invalid & !writing ==>
  begin
    state[c] := Waiting;
    sharer[c] := true;
    fill[c] := memory;
  end;

  rule "fill arrives" !isundefined(fill[c]) ==>
  begin
    state[c] := Valid;
    copy[c] := fill[c];
    undefine fill[c];
  end;

  rule "invalidation arrives" invalidation[c] & !(FIXED & state[c] = Waiting) ==>
  begin
    invalidation[c] := false;
    sharer[c] := false;
    if state[c] = Valid then
      state[c] := Invalid;
      undefine copy[c];
    end;
  end;
end;

rule "begin a write" !writing ==>
begin
  writing := true;
  invalidation := sharer;
end;

rule "perform the write" writing & forall c: Cache do !sharer[c] end ==>
begin
  writing := false;
  memory := 1 - memory;
end;

invariant "no stale copy"
  forall c: Cache do state[c] = Valid -> copy[c] = memory end;
