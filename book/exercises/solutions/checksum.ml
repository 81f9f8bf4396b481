(*@ assume val checksum : string -> {v:int | 0 <= v && v < 256} *)
external checksum : string -> int = "crc8"

let main text =
  let seen = Array.make 256 false in
  seen.(checksum text) <- true
