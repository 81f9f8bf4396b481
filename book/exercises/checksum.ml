(* The C function returns a byte. Tell lqc so, and change no code. *)

external checksum : string -> int = "crc8"

let main text =
  let seen = Array.make 256 false in
  seen.(checksum text) <- true
