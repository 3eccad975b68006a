
for (const chips of document.querySelectorAll("#diagrams .chips")) {
  const buttons = [...chips.children];

  const show = (anchor) => {
    for (const button of buttons) {
      button.setAttribute("aria-pressed", button.value === anchor);
      document.getElementById(button.value).classList.toggle("away", button.value !== anchor);
    }
  };
  const follow = (hash) => buttons.some(({ value }) => `#${value}` === hash) && show(hash.slice(1));

  for (const button of buttons) button.addEventListener("click", () => show(button.value));
  addEventListener("click", ({ target }) => follow(target.closest("a")?.hash));
  chips.hidden = buttons.length < 2;
  show(chips.querySelector('[aria-pressed="true"]').value);
  follow(location.hash);
}
