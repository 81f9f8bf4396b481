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

  (* OCaml's numbers are distinct too, but they are other ones. *)
  let uid (id : 'a t) =
    varies ();
    id.number

  let provably_equal (a : 'a t) (b : 'b t) : ('a, 'b) eq option =
    if a.number = b.number then Some (cast (Equal : (unit, unit) eq)) else None
end
