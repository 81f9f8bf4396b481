let record counts fraction =
  let n = Array.length counts in
  if n > 0 && 0.0 <= fraction && fraction <= 1.0 then begin
    let i = max 0 (min (n - 1) (truncate (fraction *. float n))) in
    counts.(i) <- counts.(i) + 1
  end
