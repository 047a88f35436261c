// What an id in the address bar stands for. The marks are those of the server's repository.

export const isStudy = (id) => !!id?.startsWith("w");
export const isLink = (id) => !!id?.startsWith("s");

/** 128 random bits, in hexadecimal. */
export function randomId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
  return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The page draws a study's secret id itself, so that the address is there before the first save. */
export const newStudyId = () => `w${randomId()}`;
