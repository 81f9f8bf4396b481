(* File names, on Unix. *)

open struct
  module C = CamlinternalChannel

  external basename : string -> string = "%runtime basename"
  external dirname : string -> string = "%runtime dirname"
  external extension : string -> string = "%runtime extension"
  external quote : string -> string = "%runtime quote"
  external convert : string -> int -> string = "%runtime convert"

  let chosen_folder = ref None
  let names_made = ref 0
  let drop_last count name = String.sub name 0 (String.length name - count)
end

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"

let concat folder name =
  let length = String.length folder in
  if length = 0 || folder.[length - 1] = '/' then folder ^ name else folder ^ "/" ^ name

let is_relative name = String.length name = 0 || name.[0] <> '/'

let is_implicit name =
  is_relative name
  && not (String.starts_with ~prefix:"./" name || String.starts_with ~prefix:"../" name)

let check_suffix name suffix =
  let start = String.length name - String.length suffix in
  start >= 0 && String.sub name start (String.length suffix) = suffix

let chop_suffix_opt ~suffix name =
  if check_suffix name suffix then Some (drop_last (String.length suffix) name) else None

let chop_suffix name suffix =
  if check_suffix name suffix then drop_last (String.length suffix) name
  else invalid_arg "Filename.chop_suffix"

let extension name =
  let s = extension name in
  C.assume (String.length s = 0 || String.length s < String.length name);
  s

let remove_extension name = drop_last (String.length (extension name)) name

let chop_extension name =
  if extension name = "" then invalid_arg "Filename.chop_extension" else remove_extension name

let basename name = let s = basename name in C.assume (String.length s >= 1); s
let dirname name = let s = dirname name in C.assume (String.length s >= 1); s
let quote text = quote text

let quote_command command ?stdin ?stdout ?stderr arguments =
  let redirect sign = function Some name -> sign ^ quote name | None -> "" in
  String.concat " " (List.map quote (command :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr

let set_temp_dir_name (name : string) = chosen_folder := Some name

let get_temp_dir_name () =
  match !chosen_folder with Some name -> name | None -> C.depend (); C.usually "/tmp"

open struct
  (* OCaml's names are random. A run numbers them, and a proof knows nothing of that part. *)
  let fresh_name folder prefix suffix =
    let folder = match folder with Some name -> name | None -> get_temp_dir_name () in
    incr names_made;
    concat folder (prefix ^ convert "%06x" !names_made ^ suffix)
end

let open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?temp_dir prefix suffix =
  let name = fresh_name temp_dir prefix suffix in
  (name, open_out_gen mode perms name)

let temp_file ?temp_dir prefix suffix = fst (open_temp_file ?temp_dir prefix suffix)

let temp_dir ?temp_dir ?(perms = 0o700) prefix suffix =
  let name = fresh_name temp_dir prefix suffix in
  Sys.mkdir name perms;
  name
