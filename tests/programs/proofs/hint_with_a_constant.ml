(* flags: --engine liquid *)
let stride = 7

(*@ qualif v = stride * max 0 _ *)
(*@ qualif v = 3 * max 0 _ *)
let rec walk n = if n <= 0 then 0 else stride + walk (n - 1)
let rec crawl n = if n <= 0 then 0 else 3 + crawl (n - 1)
let main n = assert (3 * walk n = stride * crawl n)
