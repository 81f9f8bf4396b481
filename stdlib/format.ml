(* Pretty-printing. [CamlinternalFormatter] says how it is modelled. *)

open struct
  type formatter = { engine : int; write : string -> unit }

  external assume : bool -> unit = "%assume"
  external undefined : unit -> 'a = "%undefined"
  external text : int -> string -> int -> int -> int -> unit = "%runtime formatter text"
  external words : int -> string -> unit = "%runtime formatter words"
  external open_box : int -> string -> int -> unit = "%runtime formatter open_box"
  external tab : int -> int -> int -> unit = "%runtime formatter tab"
  external close_box : int -> unit = "%runtime formatter close_box"
  external force_newline : int -> unit = "%runtime formatter force_newline"
  external if_newline : int -> unit = "%runtime formatter if_newline"
  external open_table : int -> unit = "%runtime formatter open_table"
  external close_table : int -> unit = "%runtime formatter close_table"
  external set_tab : int -> unit = "%runtime formatter set_tab"
  external margin : int -> int = "%runtime formatter margin"
  external set_margin : int -> int -> unit = "%runtime formatter set_margin"
  external max_indent : int -> int = "%runtime formatter max_indent"
  external set_max_indent : int -> int -> unit = "%runtime formatter set_max_indent"
  external max_boxes : int -> int = "%runtime formatter max_boxes"
  external set_max_boxes : int -> int -> unit = "%runtime formatter set_max_boxes"
  external ellipsis : int -> string = "%runtime formatter ellipsis"
  external set_ellipsis : int -> string -> unit = "%runtime formatter set_ellipsis"
  external over_max_boxes : int -> bool = "%runtime formatter over_max_boxes"
  external set_prints_tags : int -> bool -> unit = "%runtime formatter set_prints_tags"
  external set_marks_tags : int -> bool -> unit = "%runtime formatter set_marks_tags"

  external break : int -> string -> int -> string -> string -> int -> string -> unit
    = "%runtime formatter break"

  let engine ppf = ppf.engine
  let create write = CamlinternalFormatter.create write
  let deliver ppf = CamlinternalFormatter.deliver ppf
  let custom ppf = CamlinternalFormatter.customise_formatter ppf
  let print (format : _ format6) k = format.print CamlinternalFormat.nothing k
  let print_to ppf output = output (CamlinternalFormatter.printer ppf (fun print -> print ppf))

  let standard write =
    let ppf = create write in
    at_exit (fun () -> CamlinternalFormatter.flush ppf false);
    ppf
end

type nonrec formatter = formatter
type geometry = { max_indent : int; margin : int }
type stag = ..
type tag = string
type stag += String_tag of tag

type formatter_out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

(* Boxes *)

let pp_open_box ppf indent = open_box (engine ppf) "b" indent; deliver ppf
let pp_open_hbox ppf () = open_box (engine ppf) "h" 0; deliver ppf
let pp_open_vbox ppf indent = open_box (engine ppf) "v" indent; deliver ppf
let pp_open_hvbox ppf indent = open_box (engine ppf) "hv" indent; deliver ppf
let pp_open_hovbox ppf indent = open_box (engine ppf) "hov" indent; deliver ppf
let pp_close_box ppf () = close_box (engine ppf)

(* Text *)

let pp_print_as ppf width s = text (engine ppf) s 0 (String.length s) width; deliver ppf
let pp_print_string ppf s = pp_print_as ppf (String.length s) s

let pp_print_substring_as ~pos ~len ppf width s =
  (* OCaml notices a bad range only when the text is written, which may be much later. *)
  if pos < 0 || len < 0 || pos > String.length s - len then undefined ();
  text (engine ppf) s pos len width;
  deliver ppf

let pp_print_substring ~pos ~len ppf s = pp_print_substring_as ~pos ~len ppf len s
let pp_print_bytes ppf b = pp_print_string ppf (Bytes.to_string b)
let pp_print_int ppf n = pp_print_string ppf (string_of_int n)
let pp_print_float ppf x = pp_print_string ppf (string_of_float x)
let pp_print_char ppf c = pp_print_string ppf (String.make 1 c)
let pp_print_bool ppf b = pp_print_string ppf (string_of_bool b)
let pp_print_nothing (_ : formatter) () = ()
let pp_print_text ppf s = words (engine ppf) s; deliver ppf

(* Breaks *)

let pp_print_custom_break ppf ~fits:(a, spaces, b) ~breaks:(c, offset, d) =
  break (engine ppf) a spaces b c offset d

let pp_print_break ppf spaces offset = break (engine ppf) "" spaces "" "" offset ""
let pp_print_space ppf () = pp_print_break ppf 1 0
let pp_print_cut ppf () = pp_print_break ppf 0 0
let pp_force_newline ppf () = force_newline (engine ppf); deliver ppf
let pp_print_if_newline ppf () = if_newline (engine ppf); deliver ppf
let pp_print_flush ppf () = CamlinternalFormatter.flush ppf false
let pp_print_newline ppf () = CamlinternalFormatter.flush ppf true
let pp_open_tbox ppf () = open_table (engine ppf); deliver ppf
let pp_close_tbox ppf () = close_table (engine ppf); deliver ppf
let pp_set_tab ppf () = set_tab (engine ppf); deliver ppf
let pp_print_tbreak ppf spaces offset = tab (engine ppf) spaces offset
let pp_print_tab ppf () = pp_print_tbreak ppf 0 0

(* Settings *)

let pp_infinity = 1000000010
let pp_set_margin ppf n = set_margin (engine ppf) n
let pp_set_max_indent ppf n = set_max_indent (engine ppf) n
let pp_set_max_boxes ppf n = set_max_boxes (engine ppf) n
let pp_get_margin ppf () = let n = margin (engine ppf) in assume (1 <= n && n < pp_infinity); n
let pp_get_max_indent ppf () = let n = max_indent (engine ppf) in assume (2 <= n); n
let pp_get_max_boxes ppf () = let n = max_boxes (engine ppf) in assume (2 <= n); n
let pp_over_max_boxes ppf () = over_max_boxes (engine ppf)
let pp_set_ellipsis_text ppf s = set_ellipsis (engine ppf) s
let pp_get_ellipsis_text ppf () = ellipsis (engine ppf)
let check_geometry g = 2 <= g.max_indent && g.max_indent < g.margin && g.margin < pp_infinity

let pp_get_geometry ppf () =
  { max_indent = pp_get_max_indent ppf (); margin = pp_get_margin ppf () }

let pp_update_geometry ppf update =
  let g = update (pp_get_geometry ppf ()) in
  pp_set_margin ppf g.margin;
  pp_set_max_indent ppf g.max_indent

let pp_safe_set_geometry ppf ~max_indent ~margin =
  if check_geometry { max_indent; margin } then
    pp_update_geometry ppf (fun _ -> { max_indent; margin })

let pp_set_geometry ppf ~max_indent ~margin =
  if max_indent < 2 then invalid_arg "Format.pp_set_geometry: max_indent < 2"
  else if margin <= max_indent then invalid_arg "Format.pp_set_geometry: margin <= max_indent"
  else if margin >= pp_infinity then invalid_arg "Format.pp_set_geometry: margin >= pp_infinity"
  else pp_safe_set_geometry ppf ~max_indent ~margin

(* Tags *)

let pp_open_stag ppf tag = CamlinternalFormatter.open_stag ppf tag
let pp_close_stag ppf () = CamlinternalFormatter.close_stag ppf
let pp_set_print_tags ppf b = set_prints_tags (engine ppf) b
let pp_set_mark_tags ppf b = set_marks_tags (engine ppf) b
let pp_set_tags ppf b = pp_set_print_tags ppf b; pp_set_mark_tags ppf b
let pp_get_print_tags ppf () = CamlinternalFormatter.prints_tags (engine ppf)
let pp_get_mark_tags ppf () = CamlinternalFormatter.marks_tags (engine ppf)

(* A formatter's functions *)

let pp_get_formatter_stag_functions ppf () = (custom ppf).tags
let pp_set_formatter_stag_functions ppf tags = (custom ppf).tags <- tags
let pp_get_formatter_out_functions ppf () = (custom ppf).out
let pp_set_formatter_out_functions ppf out = (custom ppf).out <- out

let pp_get_formatter_output_functions ppf () =
  let out = pp_get_formatter_out_functions ppf () in
  (out.out_string, out.out_flush)

let pp_set_formatter_output_functions ppf out_string out_flush =
  let out = pp_get_formatter_out_functions ppf () in
  pp_set_formatter_out_functions ppf { out with out_string; out_flush }

let pp_set_formatter_out_channel ppf channel =
  let current s start length = (custom ppf).out.out_string s start length in
  let out = CamlinternalFormatter.default_output current (fun () -> flush channel) in
  pp_set_formatter_out_functions ppf { out with out_string = output_substring channel }

(* Formatters *)

let formatter_of_out_channel channel = create (fun s -> output_string channel s)
let formatter_of_buffer buffer = create (fun s -> Buffer.add_string buffer s)

let make_formatter out_string out_flush =
  let ppf = create ignore in
  pp_set_formatter_output_functions ppf out_string out_flush;
  ppf

let formatter_of_out_functions out =
  let ppf = create ignore in
  pp_set_formatter_out_functions ppf out;
  ppf

let std_formatter = standard Stdlib.print_string
let err_formatter = standard prerr_string
let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf
let get_std_formatter () = std_formatter
let get_err_formatter () = err_formatter
let get_stdbuf () = stdbuf
let get_str_formatter () = str_formatter

let flush_str_formatter () =
  CamlinternalFormatter.empty str_formatter;
  let s = Buffer.contents stdbuf in
  Buffer.reset stdbuf;
  s

external synchronized_formatter_of_out_channel : out_channel -> formatter Domain.DLS.key
  = "%unmodelled"

external make_synchronized_formatter :
  (string -> int -> int -> unit) -> (unit -> unit) -> formatter Domain.DLS.key = "%unmodelled"

(* Symbolic output *)

type symbolic_output_item =
  | Output_flush
  | Output_newline
  | Output_string of string
  | Output_spaces of int
  | Output_indent of int

open struct
  type symbolic_output_buffer = { mutable latest_first : symbolic_output_item list }
end

type nonrec symbolic_output_buffer = symbolic_output_buffer

let make_symbolic_output_buffer () = { latest_first = [] }
let clear_symbolic_output_buffer b = b.latest_first <- []
let get_symbolic_output_buffer b = List.rev b.latest_first
let add_symbolic_output_item b item = b.latest_first <- item :: b.latest_first

let flush_symbolic_output_buffer b =
  let items = get_symbolic_output_buffer b in
  clear_symbolic_output_buffer b;
  items

let formatter_of_symbolic_output_buffer b =
  let add item = add_symbolic_output_item b item in
  formatter_of_out_functions
    {
      out_string = (fun s start length -> add (Output_string (String.sub s start length)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline);
      out_spaces = (fun n -> add (Output_spaces n));
      out_indent = (fun n -> add (Output_indent n));
    }

(* Containers *)

let pp_print_iter ?(pp_sep = pp_print_cut) iter (pp : formatter -> _ -> unit) ppf items : unit =
  let is_first = ref true in
  iter (fun x -> if !is_first then is_first := false else pp_sep ppf (); pp ppf x) items

let pp_print_list ?pp_sep pp ppf items = pp_print_iter ?pp_sep List.iter pp ppf items
let pp_print_array ?pp_sep pp ppf items = pp_print_iter ?pp_sep Array.iter pp ppf items
let pp_print_seq ?pp_sep pp ppf items = pp_print_iter ?pp_sep Seq.iter pp ppf items

let pp_print_option ?(none = pp_print_nothing) pp ppf = function
  | None -> none ppf ()
  | Some x -> pp ppf x

let pp_print_result ~ok ~error (ppf : formatter) result : unit =
  match result with Ok x -> ok ppf x | Error e -> error ppf e

let pp_print_either ~left ~right (ppf : formatter) either : unit =
  match either with Either.Left x -> left ppf x | Either.Right y -> right ppf y

(* Formats *)

let kfprintf k ppf (format : (_, _, unit, _) format4) =
  print format (fun output -> print_to ppf output; k ppf)

let kdprintf k (format : (_, _, unit, _) format4) =
  print format (fun output -> k (fun ppf -> print_to ppf output))

let kasprintf k format = kdprintf (fun print -> k (CamlinternalFormatter.to_string print)) format
let ikfprintf k ppf (format : (_, formatter, unit, _) format4) = Printf.ikfprintf k ppf format

let ksprintf k (format : _ format4) =
  let print_to output ppf =
    output (CamlinternalFormatter.printer ppf (fun print -> pp_print_string ppf (print ())))
  in
  print format (fun output -> k (CamlinternalFormatter.to_string (print_to output)))

let fprintf ppf format = kfprintf ignore ppf format
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let ifprintf ppf format = ikfprintf ignore ppf format
let dprintf format = kdprintf (fun print -> print) format
let sprintf format = ksprintf (fun s -> s) format
let asprintf format = kasprintf (fun s -> s) format

(* The same on standard output *)

let open_box indent = pp_open_box std_formatter indent
let close_box () = pp_close_box std_formatter ()
let open_hbox () = pp_open_hbox std_formatter ()
let open_vbox indent = pp_open_vbox std_formatter indent
let open_hvbox indent = pp_open_hvbox std_formatter indent
let open_hovbox indent = pp_open_hovbox std_formatter indent
let print_string s = pp_print_string std_formatter s
let print_substring ~pos ~len s = pp_print_substring ~pos ~len std_formatter s
let print_bytes b = pp_print_bytes std_formatter b
let print_as width s = pp_print_as std_formatter width s
let print_substring_as ~pos ~len width s = pp_print_substring_as ~pos ~len std_formatter width s
let print_int n = pp_print_int std_formatter n
let print_float x = pp_print_float std_formatter x
let print_char c = pp_print_char std_formatter c
let print_bool b = pp_print_bool std_formatter b
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let print_break spaces offset = pp_print_break std_formatter spaces offset
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let set_margin n = pp_set_margin std_formatter n
let get_margin () = pp_get_margin std_formatter ()
let set_max_indent n = pp_set_max_indent std_formatter n
let get_max_indent () = pp_get_max_indent std_formatter ()
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let update_geometry update = pp_update_geometry std_formatter update
let get_geometry () = pp_get_geometry std_formatter ()
let set_max_boxes n = pp_set_max_boxes std_formatter n
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tab () = pp_print_tab std_formatter ()
let print_tbreak spaces offset = pp_print_tbreak std_formatter spaces offset
let set_ellipsis_text s = pp_set_ellipsis_text std_formatter s
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let open_stag tag = pp_open_stag std_formatter tag
let close_stag () = pp_close_stag std_formatter ()
let set_tags b = pp_set_tags std_formatter b
let set_print_tags b = pp_set_print_tags std_formatter b
let set_mark_tags b = pp_set_mark_tags std_formatter b
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_formatter_out_channel channel = pp_set_formatter_out_channel std_formatter channel
let set_formatter_output_functions f g = pp_set_formatter_output_functions std_formatter f g
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let set_formatter_out_functions out = pp_set_formatter_out_functions std_formatter out
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let set_formatter_stag_functions tags = pp_set_formatter_stag_functions std_formatter tags
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()
