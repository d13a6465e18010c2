// Saving a table, and copying the methods.

/**
 * @param {Blob} content
 * @param {string} name of the file
 */
function download(content, name) {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  // The browser reads the content after the click has returned.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Follows the command's tables: text that a spreadsheet would take for a formula gets an
 * apostrophe, and text that it would split is quoted.
 * @param {string} cell
 * @returns {string}
 */
function escapeCell(cell) {
  const formula = /^[' \t\r\n]*[=+\-@]/.test(cell) && !/^[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/.test(cell);
  const text = formula ? `'${cell}` : cell;
  return /^#|[\t"\r\n;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * Makes the button in a section save its table.
 * @param {string} name of the file, and the id of the section, which the page may lack
 * @param {() => (string | number)[][]} rows with the headings first
 */
function offerTable(name, rows) {
  document.querySelector(`#${name} [data-save="tsv"]`)?.addEventListener("click", () => {
    const lines = rows().map((row) => `${row.map((cell) => escapeCell(String(cell))).join("\t")}\n`);
    download(new Blob(lines, { type: "text/tab-separated-values" }), `${name}.tsv`);
  });
}

/**
 * Wires what both pages have: the tables of clusters and of confusions, and the methods.
 * @param {ClusterTable | null} clusters
 * @param {(row: Cluster) => string[]} membersOf
 */
function offerShared(clusters, membersOf) {
  offerTable("clusters", () => {
    const { columns, rows } = /** @type {ClusterTable} */ (clusters);
    const places = rows.some((row) => row.place);
    const sets = rows.some((row) => row.geneSets);
    return [
      [...columns, ...(places ? ["place"] : []), ...(sets ? ["gene_sets"] : []), "members"],
      ...rows.map((row) => [...row.values, ...(places ? [row.place] : []), ...(sets ? [row.geneSets ?? ""] : []), membersOf(row).join()]),
    ];
  });
  offerTable("confusion", () => [...find("#confusion").querySelectorAll("tr")].map((row) => [...row.cells].map((cell) => cell.textContent ?? "")));

  const unfold = document.querySelector("#unfold");
  unfold?.addEventListener("click", () => {
    const open = find("#clusters").classList.toggle("open");
    unfold.setAttribute("aria-expanded", String(open));
    unfold.textContent = open ? "Show only the leading ones" : `Show all ${clusters?.rows.length}`;
    if (open) focusOn(find("#clusters .folded"));
    else unfold.scrollIntoView({ block: "nearest" });
  });
  document.querySelector("#copy")?.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(find("#methods").textContent ?? "");
      find("#copied").textContent = "Copied.";
    } catch {
      getSelection()?.selectAllChildren(find("#methods"));
      find("#copied").textContent = "The browser refused, so the text is selected for you to copy.";
    }
  });
}
