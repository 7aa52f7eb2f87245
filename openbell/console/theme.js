// Light or dark: the system's choice, until the user makes one.

import { Store, remembered } from "./store.js";

const system = matchMedia("(prefers-color-scheme: dark)");
const preferred = remembered("localStorage", "theme", "");

export const theme = new Store("");

export const switchTheme = () => preferred.set(theme.value === "dark" ? "light" : "dark");

export const styleValue = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

function apply() {
  const name = preferred.value || (system.matches ? "dark" : "light");
  document.documentElement.dataset.theme = name;
  theme.set(name);
}

system.addEventListener("change", apply);
preferred.follow(apply);
apply();
