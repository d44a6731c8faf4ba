// The first three come with popfit. The rest cover other scripts, where the computer has them.
// Without `fallback: false`, a placeholder font would hide that a character is missing.
#let type-face = (
  font: (
    "DejaVu Sans", "Noto Sans", "Noto Emoji", "Segoe UI", "Segoe UI Symbol", "Gadugi",
    "Nirmala UI", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Noto Sans CJK SC", "PingFang SC",
  ),
  fallback: false, ligatures: false, hyphenate: false,
)
