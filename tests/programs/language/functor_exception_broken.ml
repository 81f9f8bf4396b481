module Failing (Key : sig type t end) = struct
  exception Missing of Key.t

  let fail key = raise (Missing key) (* fails: exception *)
end

module One = Failing (Int)
module Other = Failing (Int)

let main n = try One.fail n with Other.Missing key -> assert (key = n)
