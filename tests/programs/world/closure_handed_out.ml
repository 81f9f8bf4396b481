let ratio a b = a / b
let dividers k = [ (fun b -> ratio k (1 + abs b)) ], k
