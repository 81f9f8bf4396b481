(* Arrays. [a.(i)] is [get a i], and [a.(i) <- x] is [set a i x]. *)

open CamlinternalPrimitive

type 'a t = 'a array

external length : 'a array -> int = "%length"
external get : 'a array -> int -> 'a = "%array_get"
external set : 'a array -> int -> 'a -> unit = "%array_set"
external make : int -> 'a -> 'a array = "%array_make"
external unsafe_get : 'a array -> int -> 'a = "%array_unsafe_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_unsafe_set"

open struct
  let is_outside a start count = is_outside (length a) start count
end

(* Building *)

(*@ val init : n:int -> (int -> 'a) -> {v:'a array | len v = n} *)
let init n f =
  if n < 0 then out_of_bounds "Array.init"
  else if n = 0 then [||]
  else begin
    let a = make n (f 0) in
    for i = 1 to n - 1 do
      set a i (f i)
    done;
    a
  end

(*@ val make_matrix : rows:int -> columns:int -> 'a
      -> {v:{v:'a array | len v = columns} array | len v = rows} *)
let make_matrix rows columns x =
  if columns < 0 then out_of_bounds "Array.make_matrix"
  else if rows < 0 then out_of_bounds "Array.make"
  else init rows (fun _ -> make columns x)

(*@ val init_matrix : rows:int -> columns:int -> (int -> int -> 'a)
      -> {v:{v:'a array | len v = columns} array | len v = rows} *)
let init_matrix rows columns f =
  if columns < 0 then out_of_bounds "Array.init_matrix"
  else if rows < 0 then out_of_bounds "Array.make"
  else init rows (fun i -> init columns (fun j -> f i j))

open struct
  external make_floats : int -> float -> float array = "%floats_make"
end

let create_float n = unwritten (make_floats n 0.)

(*@ val copy : a:'a array -> {v:'a array | len v = len a} *)
let copy a = init (length a) (fun i -> get a i)

(*@ val append : a:'a array -> b:'a array -> {v:'a array | len v = len a + len b} *)
let append a b =
  init (length a + length b) (fun i -> if i < length a then get a i else get b (i - length a))

(*@ val sub : 'a array -> int -> count:int -> {v:'a array | len v = count} *)
let sub a start count =
  if is_outside a start count then out_of_bounds "Array.sub"
  else init count (fun i -> get a (start + i))

(*@ val to_list : a:'a array -> {v:'a list | len v = len a} *)
let to_list a =
  let rec from i = if i >= length a then [] else get a i :: from (i + 1) in
  from 0

(*@ val of_list : xs:'a list -> {v:'a array | len v = len xs} *)
let of_list xs =
  (* An array with room for [i] elements before those of [rest]. *)
  let rec after i x rest =
    let a = match rest with [] -> make (i + 1) x | y :: rest -> after (i + 1) y rest in
    set a i x;
    a
  in
  match xs with [] -> [||] | x :: rest -> after 0 x rest

let concat arrays =
  let rec one_by_one arrays =
    match arrays with [] -> [||] | a :: rest -> append a (one_by_one rest)
  in
  if is_running () then of_list (List.concat_map to_list arrays) else one_by_one arrays

(* Changing *)

let fill a start count x =
  if is_outside a start count then out_of_bounds "Array.fill";
  for i = start to start + count - 1 do
    set a i x
  done

let blit source from target start count =
  if is_outside source from count || is_outside target start count then out_of_bounds "Array.blit";
  if is_running () then copy_elements source from target start count
  else if from < start then
    for i = count - 1 downto 0 do
      set target (start + i) (get source (from + i))
    done
  else
    for i = 0 to count - 1 do
      set target (start + i) (get source (from + i))
    done

let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) in
    if j < 0 || j > i then
      out_of_bounds
        ("Array.shuffle: 'rand " ^ string_of_int (i + 1) ^ "' returned " ^ string_of_int j
       ^ ", out of expected range [0; " ^ string_of_int i ^ "]");
    let x = get a i in
    set a i (get a j);
    set a j x
  done

(* Sorting *)

let sort order a =
  if is_running () then CamlinternalSort.heap order a else CamlinternalSort.model order a

let stable_sort order a =
  if is_running () then CamlinternalSort.stable order a else CamlinternalSort.model order a

let fast_sort order a = stable_sort order a

(* Iterating *)

let iter (f : 'a -> unit) a =
  for i = 0 to length a - 1 do
    f (get a i)
  done

let iteri (f : int -> 'a -> unit) a =
  for i = 0 to length a - 1 do
    f i (get a i)
  done

(*@ val map : ('a -> 'b) -> a:'a array -> {v:'b array | len v = len a} *)
let map f a = init (length a) (fun i -> f (get a i))

(*@ val mapi : (int -> 'a -> 'b) -> a:'a array -> {v:'b array | len v = len a} *)
let mapi f a = init (length a) (fun i -> f i (get a i))

let map_inplace f a =
  for i = 0 to length a - 1 do
    set a i (f (get a i))
  done

let mapi_inplace f a =
  for i = 0 to length a - 1 do
    set a i (f i (get a i))
  done

let iter2 (f : 'a -> 'b -> unit) a b =
  if length a <> length b then invalid_arg "Array.iter2: arrays must have the same length";
  for i = 0 to length a - 1 do
    f (get a i) (get b i)
  done

(*@ val map2 : ('a -> 'b -> 'c) -> a:'a array -> b:'b array
      -> {v:'c array | len v = len a && len v = len b} *)
let map2 f a b =
  if length a <> length b then invalid_arg "Array.map2: arrays must have the same length";
  init (length a) (fun i -> f (get a i) (get b i))

let fold_left f first a =
  let rec from i sum = if i >= length a then sum else from (i + 1) (f sum (get a i)) in
  from 0 first

let fold_right f a last =
  let rec from i sum = if i < 0 then sum else from (i - 1) (f (get a i) sum) in
  from (length a - 1) last

let fold_left_map f first a =
  let sum = ref first in
  let step x =
    let next, y = f !sum x in
    sum := next;
    y
  in
  let b = map step a in
  (!sum, b)

let split pairs = (map fst pairs, map snd pairs)

let combine a b =
  if length a <> length b then invalid_arg "Array.combine";
  map2 (fun x y -> (x, y)) a b

(* Searching *)

let exists p a =
  let rec from i = i < length a && (p (get a i) || from (i + 1)) in
  from 0

let for_all p a =
  let rec from i = i >= length a || (p (get a i) && from (i + 1)) in
  from 0

let exists2 p a b =
  let rec from i = i < length a && (p (get a i) (get b i) || from (i + 1)) in
  if length a <> length b then invalid_arg "Array.exists2" else from 0

let for_all2 p a b =
  let rec from i = i >= length a || (p (get a i) (get b i) && from (i + 1)) in
  if length a <> length b then invalid_arg "Array.for_all2" else from 0

let mem x a = exists (fun y -> compare y x = 0) a
let memq x a = exists (fun y -> x == y) a

let find_opt p a =
  let rec from i =
    if i >= length a then None
    else
      let x = get a i in
      if p x then Some x else from (i + 1)
  in
  from 0

let find_index p a =
  let rec from i = if i >= length a then None else if p (get a i) then Some i else from (i + 1) in
  from 0

let find_mapi f a =
  let rec from i =
    if i >= length a then None else match f i (get a i) with None -> from (i + 1) | found -> found
  in
  from 0

let find_map f a = find_mapi (fun _ x -> f x) a

(* Sequences *)

let to_seq a = Seq.init (length a) (fun i -> get a i)
let to_seqi a = Seq.init (length a) (fun i -> (i, get a i))
let of_seq xs = of_list (List.of_seq xs)

module Floatarray = struct
  let create n = Float.Array.create n
  let length a = Float.Array.length a
  let get a i = Float.Array.get a i
  let set a i x = Float.Array.set a i x
  let unsafe_get a i = Float.Array.unsafe_get a i
  let unsafe_set a i x = Float.Array.unsafe_set a i x
end
