(* [List], with labelled arguments. *)

include List

let compare_length_with xs ~len = compare_length_with xs len
let init ~len ~f = init len f
let equal ~eq xs ys = equal eq xs ys
let compare ~cmp xs ys = compare cmp xs ys
let iter ~f xs = iter f xs
let iteri ~f xs = iteri f xs
let map ~f xs = map f xs
let mapi ~f xs = mapi f xs
let rev_map ~f xs = rev_map f xs
let filter_map ~f xs = filter_map f xs
let concat_map ~f xs = concat_map f xs
let fold_left_map ~f ~init xs = fold_left_map f init xs
let fold_left ~f ~init xs = fold_left f init xs
let fold_right ~f xs ~init = fold_right f xs init
let iter2 ~f xs ys = iter2 f xs ys
let map2 ~f xs ys = map2 f xs ys
let rev_map2 ~f xs ys = rev_map2 f xs ys
let fold_left2 ~f ~init xs ys = fold_left2 f init xs ys
let fold_right2 ~f xs ys ~init = fold_right2 f xs ys init
let for_all ~f xs = for_all f xs
let exists ~f xs = exists f xs
let for_all2 ~f xs ys = for_all2 f xs ys
let exists2 ~f xs ys = exists2 f xs ys
let mem x ~set = mem x set
let memq x ~set = memq x set
let find ~f xs = find f xs
let find_opt ~f xs = find_opt f xs
let find_index ~f xs = find_index f xs
let find_map ~f xs = find_map f xs
let find_mapi ~f xs = find_mapi f xs
let filter ~f xs = filter f xs
let find_all ~f xs = find_all f xs
let filteri ~f xs = filteri f xs
let take_while ~f xs = take_while f xs
let drop_while ~f xs = drop_while f xs
let partition ~f xs = partition f xs
let partition_map ~f xs = partition_map f xs
let mem_assoc x ~map = mem_assoc x map
let mem_assq x ~map = mem_assq x map
let sort ~cmp xs = sort cmp xs
let stable_sort ~cmp xs = stable_sort cmp xs
let fast_sort ~cmp xs = fast_sort cmp xs
let sort_uniq ~cmp xs = sort_uniq cmp xs
let merge ~cmp xs ys = merge cmp xs ys
