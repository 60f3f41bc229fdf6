const KEY = "dawn.theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

// Kept here, since the map asks for every mark that it draws, and storage is slow to read.
let applied = "";

export const theme = () => applied;

export const otherTheme = () => (theme() === "dark" ? "light" : "dark");

export function switchTheme() {
  localStorage.setItem(KEY, otherTheme());
  applyTheme();
}

function applyTheme() {
  applied = localStorage.getItem(KEY) ?? (systemIsDark.matches ? "dark" : "light");
  document.documentElement.dataset.theme = applied;
}

systemIsDark.addEventListener("change", applyTheme);
applyTheme();
