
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

  (* A client's moves on a value that it gets. The inputs say which it makes. *)
  let chooses () = next () <> 0
  let leave (_ : Obj.t) = ()

  let call makers use f =
    while chooses () do
      let arguments = List.fold_left (fun made make -> made @ [(make () : Obj.t)]) [] makers in
      use (List.fold_left (fun f argument -> Obj.obj f argument) f arguments : Obj.t)
    done

  let fields moves block =
    moves |> List.iteri (fun at (use, writer) ->
      use (Obj.field block at);
      Option.iter (fun make -> if chooses () then Obj.set_field block at (make ())) writer)

  let elements use writer array =
    while chooses () do
      let at = next () in
      if 0 <= at && at < Obj.size array then begin
        use (Obj.field array at);
        Option.iter (fun make -> Obj.set_field array at (make ())) writer
      end
    done

  let rec each use cell =
    if Obj.is_block cell then begin
      use (Obj.field cell 0);
      if Obj.size cell = 2 then each use (Obj.field cell 1)
    end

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
