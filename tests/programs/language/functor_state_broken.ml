module Counter () = struct
  let count = ref 0
  let add n = count := !count + n
end

module One = Counter ()
module Other = One

let main n =
  One.add n;
  assert (!Other.count = 0) (* fails: assert *)
