(* What stands between [Format] and its layout engine, which is in lqc's runtime.

   A formatter is a handle on an engine, and a function that takes the text which is ready. So a
   proof sees only that some text is written. In a program that gives a formatter functions of its
   own, they are kept in a table, and called one piece of output at a time. *)

open Format

type custom = {
  mutable out : formatter_out_functions;
  mutable tags : formatter_stag_functions;
  mutable numbered : (int * stag) list;
}

type request =
  | Deliver
  | Literal of string * int
  | Open_tag of stag
  | Close_tag
  | Empty of bool
  | Flush of bool

external assume : bool -> unit = "%assume"
external unspecified : unit -> 'a = "%unspecified"
external is_running : unit -> bool = "%is_running"
external new_handle : unit -> int = "%runtime new_handle"
external release : int -> unit = "%runtime release"
external output : int -> string = "%runtime formatter output"
external keep : int -> string -> unit = "%runtime formatter keep"
external kept : int -> string = "%runtime formatter kept"
external flush_engine : int -> bool -> unit = "%runtime formatter flush"
external directives : int -> string -> unit = "%runtime formatter directives"
external data : int -> string -> unit = "%runtime formatter data"
external open_tag : int -> bool -> string -> int = "%runtime formatter open_tag"
external mark_tag : int -> int -> unit = "%runtime formatter mark_tag"
external close_tag : int -> int = "%runtime formatter close_tag"
external open_tags : int -> int = "%runtime formatter open_tags"
external prints_tags : int -> bool = "%runtime formatter prints_tags"
external marks_tags : int -> bool = "%runtime formatter marks_tags"
external next_output : int -> char = "%runtime formatter next_output"
external next_directive : int -> string -> int -> char = "%runtime formatter next_directive"
external handed_text : int -> string = "%runtime formatter handed_text"
external handed_number : int -> int = "%runtime formatter handed_number"
external handed_length : int -> int = "%runtime formatter handed_length"
external may_be_custom : unit -> bool = "%uses customise_formatter"

let create write : formatter = { engine = new_handle (); write }

(* By engine. As the functions are stored, a proof checks [serve] once, and not at every call. *)
let customs : (int * (custom * (request -> unit))) list ref = ref []

let default_output out_string out_flush =
  let rec out_spaces count =
    if count > 0 then begin
      out_string (String.make 80 ' ') 0 (min count 80);
      out_spaces (count - 80)
    end
  in
  let out_newline () = out_string "\n" 0 1 in
  { out_string; out_flush; out_newline; out_spaces; out_indent = out_spaces }

let default_tags () =
  let mark opening = function String_tag name -> opening ^ name ^ ">" | _ -> "" in
  {
    mark_open_stag = mark "<";
    mark_close_stag = mark "</";
    print_open_stag = ignore;
    print_close_stag = ignore;
  }

(* A tag that was opened before the formatter got its functions is not in the table. *)
let tag custom number =
  match List.assoc_opt number custom.numbered with Some tag -> tag | None -> unspecified ()

let start_tag engine = function
  | String_tag name -> open_tag engine true name
  | _ -> open_tag engine false ""

let rec serve engine custom = function
  | Deliver ->
      let kind = next_output engine in
      let number = handed_number engine in
      (match kind with
      | 't' ->
          let s = handed_text engine and length = handed_length engine in
          assume (0 <= number && 0 <= length && number + length <= String.length s);
          custom.out.out_string s number length
      | 'n' -> custom.out.out_newline ()
      | 's' -> custom.out.out_spaces number
      | 'i' -> custom.out.out_indent number
      | '{' | '}' ->
          let tags = custom.tags in
          let mark = if kind = '{' then tags.mark_open_stag else tags.mark_close_stag in
          let s = mark (tag custom number) in
          custom.out.out_string s 0 (String.length s)
      | _ -> ());
      if kind <> '-' then serve engine custom Deliver
  | Open_tag tag ->
      let number = start_tag engine tag in
      if prints_tags engine || marks_tags engine then
        custom.numbered <- (number, tag) :: custom.numbered;
      if prints_tags engine then custom.tags.print_open_stag tag;
      mark_tag engine number
  | Close_tag ->
      let number = close_tag engine in
      if number >= 0 then custom.tags.print_close_stag (tag custom number)
  | Empty with_newline when prints_tags engine && open_tags engine > 0 ->
      serve engine custom Close_tag;
      serve engine custom (Empty with_newline)
  | Empty with_newline -> flush_engine engine with_newline; serve engine custom Deliver
  | Flush with_newline -> serve engine custom (Empty with_newline); custom.out.out_flush ()
  | Literal (written, start) when start >= String.length written -> ()
  | Literal (written, start) ->
      let sign = next_directive engine written start in
      let next = handed_number engine in
      serve engine custom
        (match sign with
        | '{' -> Open_tag (String_tag (handed_text engine))
        | '}' -> Close_tag
        | '.' | '?' -> Flush (sign = '.')
        | _ -> Deliver);
      serve engine custom (Literal (written, next))

let rec any_tag = function
  | [] -> unspecified ()
  | (_, tag) :: older -> if unspecified () then tag else any_tag older

(* What a proof sees of [serve]: any of the functions, any number of times. *)
let serve_loosely custom request =
  (match request with Open_tag tag -> custom.numbered <- (0, tag) :: custom.numbered | _ -> ());
  while unspecified () do
    let out = custom.out and tags = custom.tags in
    match unspecified () with
    | 't' ->
        let s = unspecified () and start = unspecified () and length = unspecified () in
        assume (0 <= start && 0 <= length && start + length <= String.length s);
        out.out_string s start length
    | 'n' -> out.out_newline ()
    | 's' -> out.out_spaces (unspecified ())
    | 'i' -> out.out_indent (unspecified ())
    | 'f' -> out.out_flush ()
    | kind -> (
        let tag = if unspecified () then String_tag (unspecified ()) else any_tag custom.numbered in
        match kind with
        | '{' -> ignore (tags.mark_open_stag tag)
        | '}' -> ignore (tags.mark_close_stag tag)
        | '(' -> tags.print_open_stag tag
        | _ -> tags.print_close_stag tag)
  done

let customise_formatter (ppf : formatter) =
  match List.assoc_opt ppf.engine !customs with
  | Some (custom, _) -> custom
  | None ->
      let write s start length =
        (* The text of the exception depends on what the formatter writes to. *)
        if CamlinternalPrimitive.is_outside (String.length s) start length then
          CamlinternalPrimitive.out_of_bounds (unspecified ());
        ppf.write (String.sub s start length)
      in
      let custom = { out = default_output write ignore; tags = default_tags (); numbered = [] } in
      (* Newlines and spaces go through whatever [out_string] the formatter has by then. *)
      let current s start length = custom.out.out_string s start length in
      custom.out <- { (default_output current ignore) with out_string = write };
      let serve request =
        if is_running () then serve ppf.engine custom request else serve_loosely custom request
      in
      customs := (ppf.engine, (custom, serve)) :: !customs;
      custom

(* Whether the formatter has functions of its own, which have then served the request. *)
let is_served (ppf : formatter) request =
  match List.assoc_opt ppf.engine !customs with
  | Some (_, serve) -> serve request; true
  | None -> false

let write (ppf : formatter) = ppf.write (output ppf.engine)

(* Follows each operation on the engine. *)
let deliver ppf = if not (may_be_custom () && is_served ppf Deliver) then write ppf

let open_stag (ppf : formatter) tag =
  if not (may_be_custom () && is_served ppf (Open_tag tag)) then
    mark_tag ppf.engine (start_tag ppf.engine tag)

let close_stag (ppf : formatter) =
  if not (may_be_custom () && is_served ppf Close_tag) then ignore (close_tag ppf.engine)

let empty (ppf : formatter) =
  if not (may_be_custom () && is_served ppf (Empty false)) then begin
    flush_engine ppf.engine false;
    write ppf
  end

let flush (ppf : formatter) with_newline =
  if not (may_be_custom () && is_served ppf (Flush with_newline)) then begin
    flush_engine ppf.engine with_newline;
    write ppf
  end

let literal (ppf : formatter) written =
  if not (may_be_custom () && is_served ppf (Literal (written, 0))) then begin
    directives ppf.engine written;
    write ppf
  end

let converted (ppf : formatter) s = data ppf.engine s; deliver ppf

let printer ppf call =
  ((fun (_ : string) written -> literal ppf written), converted ppf, call)

(* The text that [print] writes to a formatter of its own. *)
let to_string print =
  let engine = new_handle () in
  let ppf : formatter = { engine; write = (fun s -> keep engine s) } in
  print ppf;
  empty ppf;
  let text = kept ppf.engine in
  release ppf.engine;
  text
