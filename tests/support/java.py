"""A Java file in which each line that a name should lead to is marked."""

SHOP = """\
/* class Decoy { void add(int n) { } } */
package org.shop;

public class Cart<T> implements Iterable<T> { // class
    private final String brace = "}{";
    static final Comparator<Item> BY_NAME = new Comparator<Item>() {
        public int compare(Item a, Item b) { return 0; } // first anonymous
    };

    public Cart() { this(10); } // constructor
    public Cart(int size) { } // constructor with size

    @SuppressWarnings({"unchecked", "rawtypes"})
    public void add(Map<String, Item> items) throws IOException { // add map
        if (items.isEmpty()) { add(null, 1); }
        run(new Runnable() {
            public void run() { } // second anonymous
        });
    }
    public void add(final Item item) { } // add item
    public <U> void add(Item item, // add two
                        int... counts) { }

    static class Line { // inner class
        void add(Item item) { } // inner add
    }
}

class Helper {
    void help() { } // helper
}
"""


SHOP = SHOP.replace("public class Cart", f"/** {'A long comment. ' * 200} */ public class Cart")


def line_marked(mark):
    return next(n for n, line in enumerate(SHOP.splitlines(), 1) if line.endswith(f"// {mark}"))
