let ratio a b = a / b (* fails: division *)
let dividers k = [ (fun b -> ratio k (b)) ], k
