let print_cell ppf cells i =
  if 0 <= i && i < Array.length cells then
    Format.fprintf ppf "@[%d:@ %a@]" i Format.pp_print_int cells.(i)
