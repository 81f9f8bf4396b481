let rec count n = if Random.bool () then count (n + 1) else n
let () = assert (count 0 < 300) (* fails: assert *)
