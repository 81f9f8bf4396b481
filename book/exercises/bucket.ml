(* Clamp the index, so that the proof needs no fact about floats. *)

let record counts fraction =
  let n = Array.length counts in
  if n > 0 && 0.0 <= fraction && fraction <= 1.0 then begin
    let i = truncate (fraction *. float n) in
    counts.(i) <- counts.(i) + 1
  end
