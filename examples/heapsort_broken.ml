(* Broken: the right child may be one past the heap. *)

let swap a i j =
  let saved = a.(i) in
  a.(i) <- a.(j);
  a.(j) <- saved

(* Moves a.(root) down until it is no smaller than its children among the first [size] cells. *)
let rec sift_down (a : int array) root size =
  let left = (2 * root) + 1 in
  if left < size then begin
    let right = left + 1 in
    let child = if right <= size && a.(left) < a.(right) then right else left in (* fails: bounds *)
    if a.(root) < a.(child) then begin
      swap a root child;
      sift_down a child size
    end
  end

let heapsort a =
  let n = Array.length a in
  for root = (n / 2) - 1 downto 0 do
    sift_down a root n
  done;
  for last = n - 1 downto 1 do
    swap a 0 last;
    sift_down a 0 last
  done
