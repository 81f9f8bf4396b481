
module Lqc = struct
  let next () =
    match !lqc_inputs with
    | input :: rest -> lqc_inputs := rest; Obj.obj input
    | [] -> prerr_endline "this is not the run that lqc saw: it needs more inputs"; exit 0

  let block tag fields =
    let block = Obj.new_block tag (List.length fields) in
    List.iteri (Obj.set_field block) fields;
    Obj.obj block
end

module Stdlib = struct
  include Stdlib

  let read_int () : int = Lqc.next ()
  let read_int_opt () : int option = Lqc.next ()
  let read_float () : float = Lqc.next ()
  let read_line () : string = Lqc.next ()

  module Random = struct
    include Random

    let int bound : int = ignore (int bound); Lqc.next ()
    let bool () : bool = Lqc.next ()
    let bits () : int = Lqc.next ()

    let float bound =
      let fraction = Lqc.next () in
      if 0. <= fraction && fraction <= 1. then fraction *. bound else 0. *. bound
  end
end
