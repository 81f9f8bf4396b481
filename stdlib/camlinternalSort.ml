(* Sorting an array. A run compares the same pairs as OCaml does, and in the same order. *)

open CamlinternalPrimitive

(* For a proof: any elements are compared, and any of them ends at any place. They are [held] for a
   while, and [order] may write new ones into the array meanwhile. *)
let model (order : 'a -> 'a -> int) a =
  let any_index among =
    let i = unspecified () in
    assume (0 <= i && i < Array.length among);
    i
  in
  if Array.length a > 1 then begin
    let held = Array.make (2 * Array.length a) a.(0) in
    while unspecified () do
      held.(any_index held) <- a.(any_index a);
      let x = held.(any_index held) in
      if unspecified () then a.(any_index a) <- x else ignore (order x held.(any_index held))
    done
  end

(* Heap sort, on a heap in which the children of [i] are [3i + 1] to [3i + 3]. *)
let heap order a =
  (* The greatest child of [i] within the first [size] places, or -1. *)
  let greatest_child size i =
    let first = (3 * i) + 1 in
    let against j best = if j < size && order a.(best) a.(j) < 0 then j else best in
    if first >= size then -1 else against (first + 2) (against (first + 1) first)
  in
  let rec sink i x =
    let child = greatest_child (Array.length a) i in
    if child >= 0 && order a.(child) x > 0 then begin
      a.(i) <- a.(child);
      sink child x
    end
    else a.(i) <- x
  in
  (* Moves a hole from [i] down to a leaf, and gives that place. *)
  let rec lower_hole size i =
    let child = greatest_child size i in
    if child < 0 then i
    else begin
      a.(i) <- a.(child);
      lower_hole size child
    end
  in
  let rec rise i x =
    let parent = (i - 1) / 3 in
    if i > 0 && order a.(parent) x < 0 then begin
      a.(i) <- a.(parent);
      rise parent x
    end
    else a.(i) <- x
  in
  for i = ((Array.length a + 1) / 3) - 1 downto 0 do
    sink i a.(i)
  done;
  for last = Array.length a - 1 downto 1 do
    let x = a.(last) in
    a.(last) <- a.(0);
    rise (lower_hole last 0) x
  done

(* Between these two, a run that writes to the array is left open. *)
external start_sort : 'a array -> unit = "%runtime start_sort"
external end_sort : 'a array -> unit = "%runtime end_sort"

(* Merge sort. What OCaml's holds in the array meanwhile is left open. *)
let stable order a =
  let longest_for_insertion = 5 in
  let rec insert part i x =
    if i > 0 && order part.(i - 1) x > 0 then begin
      part.(i) <- part.(i - 1);
      insert part (i - 1) x
    end
    else part.(i) <- x
  in
  let rec sort part =
    let size = Array.length part in
    if size <= longest_for_insertion then Array.iteri (insert part) part
    else begin
      let front = Array.sub part 0 (size / 2)
      and back = Array.sub part (size / 2) (size - (size / 2)) in
      sort back;
      sort front;
      let rec merge i j =
        if i = Array.length front then Array.blit back j part (i + j) (Array.length back - j)
        else if j = Array.length back then Array.blit front i part (i + j) (Array.length front - i)
        else if order front.(i) back.(j) <= 0 then begin
          part.(i + j) <- front.(i);
          merge (i + 1) j
        end
        else begin
          part.(i + j) <- back.(j);
          merge i (j + 1)
        end
      in
      merge 0 0
    end
  in
  let sorted = Array.copy a in
  forget a;
  start_sort a;
  sort sorted;
  end_sort a;
  Array.blit sorted 0 a 0 (Array.length a)
