let share ppf n =
  Format.fprintf ppf "@[<h>%d@ %%@]" (100 / n)

let main n = if n > 0 then Format.printf "@[<v 2>share:@,%a@]@." share n
