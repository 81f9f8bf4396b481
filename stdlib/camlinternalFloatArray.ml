(* [Float.Array]. lqc holds a [floatarray] as an array of floats. *)

open CamlinternalPrimitive

type t = floatarray

open struct
  let floats (a : t) = a.floats
  let of_floats floats : t = { floats }
  let check_size name n = if n < 0 then out_of_bounds name

  let check_part name a start count =
    if is_outside (Array.length (floats a)) start count then out_of_bounds name

  let check_lengths name a b =
    if Array.length (floats a) <> Array.length (floats b) then
      invalid_arg (name ^ ": arrays must have the same length")
end

let length a = Array.length (floats a)
let get a i = Array.get (floats a) i
let set a i x = Array.set (floats a) i x
let unsafe_get a i = Array.unsafe_get (floats a) i
let unsafe_set a i x = Array.unsafe_set (floats a) i x

(* Building *)

let create n = of_floats (Array.create_float n)
let make n x = of_floats (Array.make n x)

let init n f =
  check_size "Float.Array.init" n;
  of_floats (Array.init n f)

let make_matrix rows columns x =
  check_size "Float.Array.make_matrix" columns;
  Array.map of_floats (Array.make_matrix rows columns x)

let init_matrix rows columns f =
  check_size "Float.Array.init_matrix" columns;
  Array.map of_floats (Array.init_matrix rows columns f)

let sub a start count =
  check_part "Float.Array.sub" a start count;
  let part = create count in
  Array.blit (floats a) start (floats part) 0 count;
  part

let copy a = sub a 0 (length a)
let append a b = of_floats (Array.append (floats a) (floats b))
let concat arrays = of_floats (Array.concat (List.map floats arrays))
let to_list a = Array.to_list (floats a)
let of_list xs = of_floats (Array.of_list xs)
let to_seq a = Array.to_seq (floats a)
let to_seqi a = Array.to_seqi (floats a)
let of_seq xs = of_floats (Array.of_seq xs)

(* Changing *)

let fill a start count x =
  check_part "Float.Array.fill" a start count;
  Array.fill (floats a) start count x

let blit source from target start count =
  check_part "Float.array.blit" source from count;
  check_part "Float.array.blit" target start count;
  Array.blit (floats source) from (floats target) start count

let sort order a = Array.sort order (floats a)
let stable_sort order a = Array.stable_sort order (floats a)
let fast_sort order a = stable_sort order a

let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) in
    let x = get a i in
    set a i (get a j);
    set a j x
  done

(* Iterating *)

let iter f a = Array.iter f (floats a)
let iteri f a = Array.iteri f (floats a)
let map_to_array f a = Array.map f (floats a)
let map_from_array f a = of_floats (Array.map f a)
let map f a = map_from_array f (floats a)
let mapi f a = of_floats (Array.mapi f (floats a))
let map_inplace f a = Array.map_inplace f (floats a)
let mapi_inplace f a = Array.mapi_inplace f (floats a)
let fold_left f first a = Array.fold_left f first (floats a)
let fold_right f a last = Array.fold_right f (floats a) last

let iter2 f a b =
  check_lengths "Float.Array.iter2" a b;
  Array.iter2 f (floats a) (floats b)

let map2 f a b =
  check_lengths "Float.Array.map2" a b;
  of_floats (Array.map2 f (floats a) (floats b))

(* Searching *)

let for_all p a = Array.for_all p (floats a)
let exists p a = Array.exists p (floats a)
let mem x a = Array.mem x (floats a)
let mem_ieee x a = exists (fun y -> y = x) a
let find_opt p a = Array.find_opt p (floats a)
let find_index p a = Array.find_index p (floats a)
let find_map f a = Array.find_map f (floats a)
let find_mapi f a = Array.find_mapi f (floats a)
