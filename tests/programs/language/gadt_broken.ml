type _ kind = Number : int kind | Flag : bool kind

let weight : type a. a kind -> a -> int =
 fun kind x -> match kind with Number -> max x 0 | Flag -> if x then 2 else 1

let main n = ignore (100 / weight Number n + 100 / weight Flag (n > 0)) (* fails: division *)
