let average xs = if xs = [] then 0 else List.fold_left ( + ) 0 xs / List.length xs

let main xs = print_int (average xs)
