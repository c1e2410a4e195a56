throw new Error("This file is broken on purpose");
