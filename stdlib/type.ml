(* Evidence that two types are equal. *)

open CamlinternalPrimitive

type (_, _) eq = Equal : ('a, 'a) eq

module Id = struct
  open struct
    type 'a t = { number : int }

    external fresh : unit -> int = "%fresh"
  end

  type nonrec 'a t = 'a t

  let make () : 'a t = { number = fresh () }

  let uid (_ : 'a t) : int = unspecified ()

  let provably_equal (a : 'a t) (b : 'b t) : ('a, 'b) eq option =
    if a.number = b.number then Some (cast (Equal : (unit, unit) eq)) else None
end
