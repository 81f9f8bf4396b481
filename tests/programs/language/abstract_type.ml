module Positive : sig
  type t

  val make : int -> t
  val divide : int -> t -> int
end = struct
  type t = int

  let make n = if n > 0 then n else 1
  let divide n by = n / by
end

let main n m = ignore (Positive.divide n (Positive.make m))
