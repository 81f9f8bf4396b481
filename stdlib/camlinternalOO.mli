(* Not modelled: only names and types. *)

type tag
