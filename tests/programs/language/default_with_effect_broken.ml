let calls = ref 0
let next ?(step = (incr calls; 1)) n = n + step

let main n =
  if n < 100 then (
    ignore (next n);
    assert (!calls = 0)) (* fails: assert *)
