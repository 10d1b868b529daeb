// What the browser keeps between visits. Without storage the page still works, and only forgets.

// With `inTab`, these use the storage that is this tab's alone and lasts as long as it does.
export function remembered(key, inTab = false) {
  try {
    return JSON.parse((inTab ? sessionStorage : localStorage).getItem(`gpgammon-${key}`));
  } catch {
    return null;
  }
}

// Returns whether there was room.
export function remember(key, value, inTab = false) {
  try {
    (inTab ? sessionStorage : localStorage).setItem(`gpgammon-${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export const rememberedGame = () => remembered("game", true) ?? remembered("game");

// Each tab keeps its own game. The one kept between visits is the last that was played, so only a move replaces it.
export function rememberGame(state, before, mayBeMove) {
  const isSame = (other) => JSON.stringify(other?.record) === JSON.stringify(before.record);
  const isKept = (mayBeMove && !isSame(state)) || isSame(remembered("game"));
  for (const inTab of isKept ? [true, false] : [true]) {
    if (!remember("game", state, inTab)) remember("game", { ...state, earlier: [] }, inTab);
  }
}
