(*@ val pages : lines:{v:int | v > 0} -> per_page:{v:int | v > 0} -> {v:int | v >= 1} *)
let pages lines per_page = (lines + per_page - 1) / per_page
