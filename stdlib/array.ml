(* Arrays. [a.(i)] is [get a i], and [a.(i) <- x] is [set a i x]. *)

type 'a t = 'a array

external length : 'a array -> int = "%length"
external get : 'a array -> int -> 'a = "%array_get"
external set : 'a array -> int -> 'a -> unit = "%array_set"
external make : int -> 'a -> 'a array = "%array_make"

open struct
  external out_of_bounds : string -> 'a = "%out_of_bounds"

  let is_outside a start count = start < 0 || count < 0 || start > length a - count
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
  if rows < 0 || (rows > 0 && columns < 0) then out_of_bounds "Array.make"
  else init rows (fun _ -> make columns x)

(*@ val copy : a:'a array -> {v:'a array | len v = len a} *)
let copy a = init (length a) (fun i -> get a i)

(*@ val append : a:'a array -> b:'a array -> {v:'a array | len v = len a + len b} *)
let append a b =
  init (length a + length b) (fun i -> if i < length a then get a i else get b (i - length a))

let rec concat arrays = match arrays with [] -> [||] | a :: rest -> append a (concat rest)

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

(* Changing *)

let fill a start count x =
  if is_outside a start count then out_of_bounds "Array.fill";
  for i = start to start + count - 1 do
    set a i x
  done

let blit source from target start count =
  if is_outside source from count || is_outside target start count then out_of_bounds "Array.blit";
  if from < start then
    for i = count - 1 downto 0 do
      set target (start + i) (get source (from + i))
    done
  else
    for i = 0 to count - 1 do
      set target (start + i) (get source (from + i))
    done

(* The result is OCaml's if [order] is a total order with no effect. *)
let stable_sort order a =
  let rec insert x i =
    if i > 0 && order (get a (i - 1)) x > 0 then begin
      set a i (get a (i - 1));
      insert x (i - 1)
    end
    else set a i x
  in
  for i = 1 to length a - 1 do
    insert (get a i) i
  done

let fast_sort order a = stable_sort order a

open struct
  external unspecified : unit -> bool = "%unspecified"
end

(* Elements that [order] holds equal, but that differ, end in no particular order. *)
let sort order a =
  stable_sort order a;
  for _ = 2 to length a do
    for i = 1 to length a - 1 do
      let x = get a (i - 1) and y = get a i in
      if order x y = 0 && (try compare x y <> 0 with Invalid_argument _ -> true) && unspecified ()
      then begin
        set a (i - 1) y;
        set a i x
      end
    done
  done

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

let iter2 (f : 'a -> 'b -> unit) a b =
  if length a <> length b then invalid_arg "Array.iter2: arrays must have the same length";
  for i = 0 to length a - 1 do
    f (get a i) (get b i)
  done

let map2 f a b =
  if length a <> length b then invalid_arg "Array.map2: arrays must have the same length";
  init (length a) (fun i -> f (get a i) (get b i))

let fold_left f first a =
  let rec from i sum = if i >= length a then sum else from (i + 1) (f sum (get a i)) in
  from 0 first

let fold_right f a last =
  let rec from i sum = if i < 0 then sum else from (i - 1) (f (get a i) sum) in
  from (length a - 1) last

(* Searching *)

let exists p a =
  let rec from i = i < length a && (p (get a i) || from (i + 1)) in
  from 0

let for_all p a =
  let rec from i = i >= length a || (p (get a i) && from (i + 1)) in
  from 0

let mem x a = exists (fun y -> compare y x = 0) a

let find_opt p a =
  let rec from i =
    if i >= length a then None
    else
      let x = get a i in
      if p x then Some x else from (i + 1)
  in
  from 0
