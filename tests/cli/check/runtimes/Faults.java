import java.lang.reflect.Field;
import sun.misc.Unsafe;

// The JVM turns its own faults into exceptions. With an argument, a stale write follows them.
public class Faults {
    static int length(int[] numbers) { return numbers.length; }

    static int descend(int depth) { return descend(depth + 1) + 1; }

    public static void main(String[] arguments) throws Exception {
        Field field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        Unsafe unsafe = (Unsafe) field.get(null);
        int caught = 0;
        for (int i = 0; i < 1000000; i++) {
            try {
                length(i % 10000 == 0 ? null : new int[1]);
            } catch (NullPointerException expected) {
                caught++;
                unsafe.freeMemory(unsafe.allocateMemory(8));
            }
        }
        try {
            descend(0);
        } catch (StackOverflowError expected) {
            caught++;
        }
        System.out.println("caught " + caught);
        if (arguments.length > 0) {
            long block = unsafe.allocateMemory(4000);
            unsafe.freeMemory(block);
            unsafe.putByte(block, (byte) 1);
        }
    }
}
