module Callers.Helpers where

onlyDirect, unused, isReturned, isInData, isInClosure, isInAction, isStored, isImported, isPassed, isForMethod, isInInstance, isDefault, isSealed, isKept :: [Int] -> Int
onlyDirect = head -- audit: safe
unused = head -- audit: safe
isReturned = head -- audit: throws; crashes: returned True []
isInData = head -- audit: throws; crashes: [f [] | (_, Just f) <- inData]
isInClosure = head -- audit: throws; crashes: fmap ($ 0) inClosure
isInAction = head -- audit: throws; crashes: fmap ($ []) inAction
isStored = head -- audit: throws; crashes: Data.IORef.newIORef length >>= \cell -> stored cell >> fmap ($ []) (Data.IORef.readIORef cell)
isImported = head -- audit: throws; crashes: toImport
isPassed = head -- audit: throws; crashes: toArgument ($ [])
isForMethod = head -- audit: throws; crashes: toMethod ()
isInInstance = head -- audit: throws; crashes: show (Shown [])
isDefault = head -- audit: throws; crashes: defaulted () []
isSealed = head -- audit: throws; crashes: unseal sealed []
isKept = head -- audit: safe
