(* This is safe, but the liquid engine lacks a qualifier. Add a hint, and change no code.
   Check with: --engine liquid *)

let rec legs spiders = if spiders <= 0 then 0 else 8 + legs (spiders - 1)

let main a b = if a >= 0 && b >= 0 then assert (legs a + legs b = legs (a + b))
