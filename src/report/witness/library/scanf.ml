  module Scanf = struct
    include Scanf

    (* The sources that give inputs. The others are strings, and are scanned for real. *)
    let channels = ref [ (Scanning.stdin, stdin) ]

    module Scanning = struct
      include Scanning

      let from_channel channel =
        channels := (from_string "", channel) :: !channels;
        fst (List.hd !channels)

      let open_in name = from_channel (open_in_gen [] 0 name)
      let open_in_bin, from_file, from_file_bin = (open_in, open_in, open_in)
      let close_in source = Option.iter In_channel.close (List.assq_opt source !channels)
      let end_of_input it = if List.mem_assq it !channels then Lqc.next () else end_of_input it
    end

    (* The conversions, each as whether it is skipped, and its first letter. *)
    let rec conversions text at =
      let char at = if at < String.length text then text.[at] else ' ' in
      let rec letter at =
        if String.contains "_+#.0123456789" text.[at] then letter (at + 1) else at
      in
      match String.index_from_opt text at '%' with
      | None -> []
      | Some at when String.contains "%@!," text.[at + 1] -> conversions text (at + 2)
      | Some start ->
          let at = letter (start + 1) in
          let first = if char (at + 1) = '^' then at + 2 else at + 1 in
          let last = if text.[at] = '[' then String.index_from text (first + 1) ']' else at in
          (text.[start + 1] = '_', text.[at]) :: conversions text (last + 1)

    let read_inputs source readers conversions =
      let channel = List.assq source !channels and readers = ref readers in
      let may_fail () =
        if Lqc.fails "scanning raises End_of_file" then raise End_of_file;
        if Lqc.fails "scanning raises Scan_failure" then raise (Scan_failure "unexpected input")
      in
      let read values = function
        | is_skipped, 'r' ->
            let reader = List.hd !readers in
            readers := List.tl !readers;
            let value = Obj.obj reader source in
            may_fail ();
            if is_skipped then values else value :: values
        | true, _ -> values
        | _, 'l' -> Obj.repr (Int64.to_int32 (Lqc.next ())) :: values
        | _, 'n' -> Obj.repr (Int64.to_nativeint (Lqc.next ())) :: values
        | _ -> Lqc.next () :: values
      in
      lqc_check_open channel;
      may_fail ();
      List.rev (List.fold_left read [] conversions)

    let from_inputs source format succeed fail =
      let all = conversions (string_of_format format) 0 in
      let scan readers receiver =
        match read_inputs source readers all with
        | values -> succeed (List.fold_left (fun f x -> Obj.obj f x) receiver values)
        | exception ((Scan_failure _ | Failure _ | End_of_file) as failure) -> fail failure
      in
      let rec take readers = function
        | [] -> Obj.repr (scan (List.rev readers))
        | (_, 'r') :: rest -> Obj.repr (fun reader -> take (reader :: readers) rest)
        | _ :: rest -> take readers rest
      in
      Obj.obj (take [] all)

    let kscanf source fail format =
      if List.mem_assq source !channels then from_inputs source format Obj.obj (fail source)
      else kscanf source fail format

    let bscanf_opt source format =
      if List.mem_assq source !channels then from_inputs source format Option.some (fun _ -> None)
      else bscanf_opt source format

    let bscanf source format =
      let fail = function
        | Scan_failure why | Failure why ->
            raise (Scan_failure ("scanf: bad input at char number 0: " ^ why))
        | other -> raise other
      in
      if List.mem_assq source !channels then from_inputs source format Fun.id fail
      else bscanf source format

    let scanf format = bscanf Scanning.stdin format
    let scanf_opt format = bscanf_opt Scanning.stdin format
  end
