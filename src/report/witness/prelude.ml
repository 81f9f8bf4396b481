
module Lqc = struct
  let taken = ref 0

  let next () =
    match !lqc_inputs with
    | input :: rest -> lqc_inputs := rest; incr taken; Obj.obj input
    | [] -> prerr_endline "this is not the run that lqc saw: it needs more inputs"; exit 0

  (* Whether the next input is the choice of this name, and that is to fail. *)
  let fails name = List.mem (!taken, name) !lqc_choices && next ()

  let read name parser =
    if fails (name ^ " raises End_of_file") then raise End_of_file;
    if fails (name ^ " raises Failure") then failwith parser;
    next ()

  let null_input () = open_in Filename.null
  let null_output () = open_out Filename.null

  let block tag fields =
    let block = Obj.new_block tag (List.length fields) in
    List.iteri (Obj.set_field block) fields;
    Obj.obj block

  (* A value of every type, in place of a definition that the run does not use. *)
  type any = { any : 'a. 'a }
  let any : any = Obj.magic (ref ())

  (* A module of any type, whose values are never used. Its fields differ, as exceptions must. *)
  let hollow () =
    let endless = Array.make 1024 (Obj.repr ()) in
    Array.fill endless 0 1024 (Obj.repr endless);
    Obj.magic (Array.map (fun _ -> Array.copy endless) endless)

  (* The code that applies a functor, by the number of functors around it. *)
  let applications : (int * (unit -> unit)) list ref = ref []
  let keep depth code = applications := (depth, code) :: !applications
  let apply depth = List.assoc depth !applications ()
end
