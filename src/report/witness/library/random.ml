  module Random = struct
    include Random

    module Drawn = struct
      (* The real function goes first, to refuse a bad argument. *)
      let instead _ = Lqc.next ()
      let int bound : int = instead (int bound)
      let full_int bound : int = instead (full_int bound)
      let int32 bound : int32 = instead (int32 bound)
      let int64 bound : int64 = instead (int64 bound)
      let nativeint bound = Int64.to_nativeint (instead (nativeint bound))
      let int_in_range ~min ~max : int = instead (int_in_range ~min ~max)
      let int32_in_range ~min ~max : int32 = instead (int32_in_range ~min ~max)
      let int64_in_range ~min ~max : int64 = instead (int64_in_range ~min ~max)
      let nativeint_in_range ~min ~max = Int64.to_nativeint (instead (nativeint_in_range ~min ~max))
      let bool () : bool = Lqc.next ()
      let bits () : int = Lqc.next ()
      let bits32 () : int32 = Lqc.next ()
      let bits64 () : int64 = Lqc.next ()
      let nativebits () = Int64.to_nativeint (Lqc.next ())

      let float bound =
        let fraction = Lqc.next () in
        if 0. <= fraction && fraction <= 1. then fraction *. bound else 0. *. bound
    end

    include Drawn

    module State = struct
      include State

      let int (_ : t) = Drawn.int
      let full_int (_ : t) = Drawn.full_int
      let int32 (_ : t) = Drawn.int32
      let int64 (_ : t) = Drawn.int64
      let nativeint (_ : t) = Drawn.nativeint
      let int_in_range (_ : t) = Drawn.int_in_range
      let int32_in_range (_ : t) = Drawn.int32_in_range
      let int64_in_range (_ : t) = Drawn.int64_in_range
      let nativeint_in_range (_ : t) = Drawn.nativeint_in_range
      let float (_ : t) = Drawn.float
      let bool (_ : t) = Drawn.bool ()
      let bits (_ : t) = Drawn.bits ()
      let bits32 (_ : t) = Drawn.bits32 ()
      let bits64 (_ : t) = Drawn.bits64 ()
      let nativebits (_ : t) = Drawn.nativebits ()
    end
  end
