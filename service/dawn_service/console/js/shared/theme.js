const KEY = "dawn.theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

export const theme = () => localStorage.getItem(KEY) ?? (systemIsDark.matches ? "dark" : "light");

export const otherTheme = () => (theme() === "dark" ? "light" : "dark");

export function switchTheme() {
  localStorage.setItem(KEY, otherTheme());
  applyTheme();
}

function applyTheme() {
  document.documentElement.dataset.theme = theme();
}

systemIsDark.addEventListener("change", applyTheme);
applyTheme();
