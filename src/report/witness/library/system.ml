  module Sys = struct
    include Sys

    let constant name real =
      Option.fold (List.assoc_opt name !lqc_constants) ~none:real ~some:Obj.obj

    let argv = constant "Sys.argv" argv
    let executable_name = constant "Sys.executable_name" executable_name
    let known name = Option.value (Hashtbl.find_opt lqc_files name) ~default:""
    let learn name fact = Hashtbl.replace lqc_files name fact

    let file_exists name =
      if known name = "" then learn name (if Lqc.next () then "present" else "absent");
      known name <> "absent"

    let is_directory name =
      lqc_may_fail name;
      if List.mem (known name) [ ""; "present" ] then
        learn name (if Lqc.next () then "folder" else "regular");
      known name = "folder"

    let is_regular_file name = not (is_directory name)
    let remove name = lqc_may_fail name; learn name "absent"
    let rmdir = remove
    let mkdir name (_ : int) = lqc_may_fail name; learn name "folder"
    let chdir name = lqc_may_fail name; Hashtbl.reset lqc_files
    let command line : int = chdir line; Lqc.next ()
    let getcwd () : string = lqc_may_fail "."; Lqc.next ()
    let readdir name : string array = lqc_may_fail name; Lqc.next ()
    let getenv_opt (_ : string) : string option = Lqc.next ()
    let getenv name = match getenv_opt name with Some text -> text | None -> raise Not_found
    let time () : float = Lqc.next ()

    let rename old name =
      let fact = known old in
      remove old;
      learn name (if fact = "" then "present" else fact)
  end

  module Filename = struct
    include Filename

    let () = set_temp_dir_name "/tmp"
    let names_made = ref 0

    let fresh_name ?(temp_dir = get_temp_dir_name ()) prefix suffix =
      incr names_made;
      concat temp_dir (Printf.sprintf "%s%06x%s" prefix !names_made suffix)

    let open_temp_file ?mode:_ ?perms:_ ?temp_dir prefix suffix =
      let name = fresh_name ?temp_dir prefix suffix in
      (name, open_out name)

    let temp_file ?temp_dir prefix suffix = fst (open_temp_file ?temp_dir prefix suffix)

    let temp_dir ?temp_dir ?perms:_ prefix suffix =
      let name = fresh_name ?temp_dir prefix suffix in
      Sys.mkdir name 0;
      name
  end

  module Arg = struct
    include Arg

    let or_exit parse =
      try parse () with
      | Bad text -> prerr_string text; exit 2
      | Help text -> print_string text; exit 0

    let parse_dynamic options anonymous message =
      or_exit (fun () -> parse_argv_dynamic Sys.argv options anonymous message)

    let parse options = parse_dynamic (ref options)

    let parse_expand options anonymous message =
      let current = ref !current and words = ref Sys.argv and options = ref options in
      or_exit (fun () -> parse_and_expand_argv_dynamic current words options anonymous message)
  end
