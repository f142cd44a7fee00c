// Turns any picture that the browser can show into one that the daemon accepts.

const MAX_BYTES = 4 * 1024 * 1024;
const MAX_SIDE_PX = 3000;
const ACCEPTED = ['image/png', 'image/jpeg', 'image/webp'];

function redraw(image, sidePx) {
  const canvas = document.createElement('canvas');
  const scale = sidePx / Math.max(image.width, image.height);
  Object.assign(canvas, {width: Math.ceil(image.width * scale), height: Math.ceil(image.height * scale)});
  const context = canvas.getContext('2d');
  context.fillStyle = 'white';
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve, 'image/jpeg', 0.9));
}

// Gives {blob, aspect}, the aspect being width over height. Throws if the file is no picture.
export async function preparePicture(file) {
  const image = new Image();
  image.src = URL.createObjectURL(file);
  try {
    await image.decode();
    const fits = ACCEPTED.includes(file.type) && Math.max(image.width, image.height) <= MAX_SIDE_PX;
    let blob = fits ? file : null;
    for (let sidePx = MAX_SIDE_PX; !blob || blob.size > MAX_BYTES; sidePx *= 0.7)
      blob = await redraw(image, sidePx);
    return {blob, aspect: image.width / image.height};
  } finally {
    URL.revokeObjectURL(image.src);
  }
}
