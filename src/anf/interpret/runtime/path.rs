//! File names, as `Filename` takes them apart on Unix.

pub fn basename(path: &[u8]) -> &[u8] {
    match without_final_slashes(path) {
        [] if path.is_empty() => b".",
        [] => b"/",
        path => last_part(path),
    }
}

pub fn dirname(path: &[u8]) -> &[u8] {
    let trimmed = without_final_slashes(path);
    match without_final_slashes(&trimmed[..trimmed.len() - last_part(trimmed).len()]) {
        [] if path.starts_with(b"/") => b"/",
        [] => b".",
        folder => folder,
    }
}

/// With its dot. The dots at the start of a name, as in `.profile`, start no extension.
pub fn extension(path: &[u8]) -> &[u8] {
    let name = last_part(path);
    let name = &name[name.iter().take_while(|byte| **byte == b'.').count()..];
    &name[name.iter().rposition(|byte| *byte == b'.').unwrap_or(name.len())..]
}

/// As one word of a shell's command.
pub fn quote(text: &[u8]) -> Vec<u8> {
    let parts: Vec<&[u8]> = text.split(|byte| *byte == b'\'').collect();
    [&b"'"[..], &parts.join(&b"'\\''"[..]), b"'"].concat()
}

fn without_final_slashes(path: &[u8]) -> &[u8] {
    &path[..path.iter().rposition(|byte| *byte != b'/').map_or(0, |last| last + 1)]
}

fn last_part(path: &[u8]) -> &[u8] {
    path.rsplit(|byte| *byte == b'/').next().unwrap_or(path)
}
