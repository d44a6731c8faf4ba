// The first two come with popfit; the second supplies signs such as ≥.
// The rest cover other scripts and emoji, where the computer has them.
// Without `fallback: false`, a placeholder font would hide that a character is missing.
#let type-face = (
  font: (
    "Noto Sans", "DejaVu Sans Mono", "DejaVu Sans", "Segoe UI", "Segoe UI Symbol", "Gadugi",
    "Nirmala UI", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Noto Sans CJK SC", "PingFang SC",
    "Segoe UI Emoji", "Apple Color Emoji", "Noto Emoji", "Noto Color Emoji",
  ),
  fallback: false, ligatures: false, kerning: false, hyphenate: false,
)
