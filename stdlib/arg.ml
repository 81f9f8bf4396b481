(* Command lines. *)

type spec =
  | Unit of (unit -> unit)
  | Bool of (bool -> unit)
  | Set of bool ref
  | Clear of bool ref
  | String of (string -> unit)
  | Set_string of string ref
  | Int of (int -> unit)
  | Set_int of int ref
  | Float of (float -> unit)
  | Set_float of float ref
  | Tuple of spec list
  | Symbol of string list * (string -> unit)
  | Rest of (string -> unit)
  | Rest_all of (string list -> unit)
  | Expand of (string -> string array)

type key = string
type doc = string
type usage_msg = string
type anon_fun = string -> unit

exception Help of string
exception Bad of string

open struct
  exception Help_wanted

  let rec find (key : key) = function
    | [] -> None
    | (own, (spec : spec), (_ : doc)) :: rest -> if own = key then Some spec else find key rest

  let help_doc = " Display this list of options"

  let with_help options =
    let unless_given key =
      if Option.is_some (find key options) then []
      else [ (key, Unit (fun () -> raise Help_wanted), help_doc) ]
    in
    options @ unless_given "-help" @ unless_given "--help"

  let choices opening separator closing = function
    | [] -> "<none>"
    | names -> opening ^ String.concat separator names ^ closing

  let before at s = String.sub s 0 at
  let from at s = String.sub s at (String.length s - at)
end

let usage_string options message =
  let rec lines text has_help has_long_help = function
    | [] ->
        let help key is_given = if is_given then "" else "  " ^ key ^ " " ^ help_doc ^ "\n" in
        text ^ help "-help" has_help ^ help "--help" has_long_help
    | (key, spec, doc) :: rest ->
        let shown = match spec with Symbol (names, _) -> choices "{" "|" "}" names | _ -> "" in
        let line = if doc = "" then "" else "  " ^ key ^ " " ^ shown ^ doc ^ "\n" in
        lines (text ^ line) (has_help || key = "-help") (has_long_help || key = "--help") rest
  in
  lines (message ^ "\n") false false options

let usage options message = prerr_string (usage_string options message)
let current = ref 0

open struct
  external is_int : string -> bool = "%int is_numeral"
  external to_int : string -> int = "%int of_string"

  let has_argument = function
    | Unit _ | Set _ | Clear _ | Tuple _ | Rest _ | Rest_all _ -> false
    | _ -> true

  (* [written] is the option as the command line has it, and [attached] what follows its [=]. *)
  let rec perform expand current words written attached spec =
    let wrong text expected =
      raise (Bad ("wrong argument '" ^ text ^ "'; option '" ^ written ^ "' expects " ^ expected))
    in
    let next () = if !current + 1 < Array.length !words then Some !words.(!current + 1) else None in
    let rec take_rest use =
      match next () with Some word -> use word; incr current; take_rest use | None -> ()
    in
    let takes_next = has_argument spec && Option.is_none attached in
    let text =
      match if takes_next then next () else attached with
      | Some text -> if has_argument spec then text else wrong text "no argument"
      | None -> if takes_next then raise (Bad ("option '" ^ written ^ "' needs an argument")) else ""
    in
    let int () = if is_int text then to_int text else wrong text "an integer" in
    let float () = match float_of_string_opt text with Some x -> x | None -> wrong text "a float" in
    (match spec with
    | Unit f -> f ()
    | Set flag -> flag := true
    | Clear flag -> flag := false
    | Bool f -> if text = "true" || text = "false" then f (text = "true") else wrong text "a boolean"
    | String f -> f text
    | Set_string r -> r := text
    | Int f -> f (int ())
    | Set_int r -> r := int ()
    | Float f -> f (float ())
    | Set_float r -> r := float ()
    | Symbol (names, f) ->
        if List.mem text names then f text else wrong text ("one of: " ^ choices "" " " "" names)
    | Tuple specs -> List.iter (fun spec -> perform expand current words written None spec) specs
    | Rest f -> take_rest f
    | Rest_all f ->
        let taken = ref [] in
        take_rest (fun s -> taken := s :: !taken);
        f (List.rev !taken)
    | Expand f -> expand f text current words takes_next);
    if takes_next then incr current

  let refuse_to_expand () =
    invalid_arg "Arg.Expand is is only allowed with Arg.parse_and_expand_argv_dynamic"

  let expanding f text current words takes_next =
    let added = f text in
    let at = !current + if takes_next then 2 else 1 in
    let later = Array.sub !words at (Array.length !words - at) in
    words := Array.concat [ Array.sub !words 0 at; added; later ]

  let parse_exactly expand current words options anonymous message =
    let program = if !current < Array.length !words then !words.(!current) else "(?)" in
    let option word =
      let unknown () =
        raise
          (if word = "-help" || word = "--help" then Help_wanted
           else Bad ("unknown option '" ^ word ^ "'"))
      in
      match (find word !options, String.index_opt word '=') with
      | Some spec, _ -> (spec, None)
      | None, None -> unknown ()
      | None, Some at -> (
          match find (before at word) !options with
          | Some spec -> (spec, Some (from (at + 1) word))
          | None -> unknown ())
    in
    incr current;
    try
      while !current < Array.length !words do
        let word = !words.(!current) in
        (if String.length word = 0 || word.[0] <> '-' then anonymous word
         else
           let spec, attached = option word in
           perform expand current words word attached spec);
        incr current
      done
    with (Help_wanted | Bad _) as stop ->
      let usage = usage_string !options message in
      raise (match stop with Bad why -> Bad (program ^ ": " ^ why ^ ".\n" ^ usage) | _ -> Help usage)

  external is_running : unit -> bool = "%is_running"
  external any : unit -> 'a = "%unspecified"
  external assume : bool -> unit = "%assume"
  external out_of_bounds : string -> 'a = "%out_of_bounds"

  (* What a proof sees: any options in any order, with any arguments, and perhaps an error. *)
  let parse_loosely may_expand current words options anonymous =
    let move () =
      if !current < 0 then out_of_bounds "index out of bounds";
      let at = any () in
      assume (0 <= at);
      current := at;
      if any () then raise (if any () then Bad (any ()) else Help (any ()))
    in
    let at_word () = move (); assume (!current < Array.length !words) in
    let rec act spec =
      at_word ();
      match spec with
      | Unit f -> f ()
      | Set flag -> flag := true
      | Clear flag -> flag := false
      | Bool f -> f (any ())
      | String f -> f (any ())
      | Rest f -> while any () do at_word (); f (any ()) done
      | Set_string r -> r := any ()
      | Int f -> f (any ())
      | Set_int r -> r := any ()
      | Float f -> f (any ())
      | Set_float r -> r := any ()
      | Symbol (names, f) -> List.iter (fun name -> if any () then f name) names
      | Tuple specs -> List.iter act specs
      | Rest_all f -> f (any ())
      | Expand f when may_expand -> ignore (f (any ())); words := any ()
      | Expand _ -> refuse_to_expand ()
    in
    (* OCaml rewords the complaint of a callback. *)
    (try
       while any () do
         if any () then (at_word (); anonymous (any ()))
         else List.iter (fun (_, spec, _) -> if any () then act spec) !options
       done
     with Bad _ -> raise (Bad (any ())));
    move ()

  let parse_words may_expand current words options anonymous message =
    let expand = if may_expand then expanding else fun _ _ _ _ _ -> refuse_to_expand () in
    if is_running () then parse_exactly expand current words options anonymous message
    else parse_loosely may_expand current words options anonymous

  let or_exit parse =
    try parse () with
    | Bad text -> prerr_string text; exit 2
    | Help text -> print_string text; exit 0
end

let parse_and_expand_argv_dynamic current words options anonymous message =
  parse_words true current words options anonymous message

let parse_argv_dynamic ?(current = current) words options anonymous message =
  parse_words false current (ref words) options anonymous message

let parse_argv ?current words options anonymous message =
  parse_argv_dynamic ?current words (ref options) anonymous message

let parse_dynamic options anonymous message =
  or_exit (fun () -> parse_argv_dynamic Sys.argv options anonymous message)

let parse options anonymous message = parse_dynamic (ref options) anonymous message

let parse_expand options anonymous message =
  let current = ref !current and words = ref Sys.argv in
  or_exit (fun () -> parse_words true current words (ref options) anonymous message)

open struct
  (* Where the description starts, after the name of the option's argument. *)
  let description_start doc =
    let rec past_spaces at =
      if at < String.length doc && doc.[at] = ' ' then past_spaces (at + 1) else at
    in
    match (String.index_opt doc '\t', String.index_opt doc ' ') with
    | Some at, _ | None, Some at -> past_spaces (at + 1)
    | None, None -> String.length doc

  let untabbed doc =
    match String.index_opt doc '\t' with
    | Some at -> before at doc ^ " " ^ from (at + 1) doc
    | None -> doc
end

let align ?(limit = max_int) options =
  let options = with_help options in
  let width (key, spec, doc) =
    String.length key + match spec with Symbol _ -> 0 | _ -> description_start doc
  in
  let column = min limit (List.fold_left (fun most option -> max most (width option)) 0 options) in
  let padded (key, spec, doc) =
    let start = description_start doc and plain = untabbed doc in
    let spaces count = String.make (max count 0) ' ' in
    match spec with
    | _ when doc = "" -> (key, spec, doc)
    | Symbol _ -> (key, spec, "\n   " ^ spaces (column - start) ^ plain)
    | _ ->
        let padding = spaces (column - String.length key - start) in
        (key, spec, before start plain ^ padding ^ from start plain)
  in
  List.map padded options

external read_arg : string -> string array = "%unmodelled"
external read_arg0 : string -> string array = "%unmodelled"
external write_arg : string -> string array -> unit = "%unmodelled"
external write_arg0 : string -> string array -> unit = "%unmodelled"
