# The buffers of the turnstile protocol. Fenceline reads this file, and does not run it.
# Only the path from the directory to a cache must keep its order.


def make_cache():
    cache = L1Cache_Controller()
    cache.mandatoryQueue = MessageBuffer()
    cache.asksOut = MessageBuffer()
    cache.repliesOut = MessageBuffer()
    cache.ordersIn = MessageBuffer(ordered=True)
    return cache


def make_directory():
    home = Directory_Controller()
    home.asksIn = MessageBuffer()
    home.repliesIn = MessageBuffer()
    home.ordersOut = MessageBuffer(ordered=True)
    home.requestToMemory = MessageBuffer()
    home.responseFromMemory = MessageBuffer()
    return home
