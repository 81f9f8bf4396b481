(* Each labelled function only passes its arguments on, so these are the ones with two of one type. *)

open StdLabels

let () =
  ints (List.map2 ~f:( - ) [ 5 ] [ 1 ]); int (List.fold_right2 ~f:(fun x y s -> x - y + s) [ 5 ] [ 1 ] ~init:0);
  bool (List.mem 1 ~set:[ 1 ]); ints (List.merge ~cmp:by_halves [ 1 ] [ 0 ]); int (List.compare ~cmp:( - ) [ 1 ] [ 3 ]);
  let a = Array.init 5 ~f:Fun.id and b = Array.make 5 9 in
  Array.blit ~len:2 ~dst:b ~dst_pos:3 ~src:a ~src_pos:1; Array.fill b ~len:1 ~pos:0 7; cells (Array.sub b ~len:4 ~pos:0);
  Array.iter ~f:cells (Array.make_matrix ~dimy:3 ~dimx:1 0);
  let b = Bytes.make 5 '.' in
  String.blit ~len:2 ~dst:b ~dst_pos:3 ~src:"abcd" ~src_pos:1; Bytes.blit ~src:b ~src_pos:3 ~dst:b ~dst_pos:0 ~len:1;
  text (Bytes.to_string (Bytes.extend b ~right:(-1) ~left:0)); text (String.concat ~sep:"-" (String.split_on_char ~sep:',' "a,b"));
  bool (String.starts_with ~prefix:"a" "ab"); real Float.ArrayLabels.(get (sub (init 4 ~f:float) ~len:1 ~pos:2) 0)

open MoreLabels
module M = Map.Make (Int)
module S = Set.Make (Int)
module H = Hashtbl.Make (Int)

let () =
  let t = Hashtbl.create 1 and h = H.create 1 in
  Hashtbl.add t ~data:2 ~key:1; Hashtbl.iter t ~f:(fun ~key ~data -> H.replace h ~key ~data);
  let m = H.fold h ~init:M.empty ~f:M.add in
  ints (S.elements (S.map ~f:succ (M.fold m ~init:S.empty ~f:(fun ~key ~data -> S.add ((10 * key) + data)))))
