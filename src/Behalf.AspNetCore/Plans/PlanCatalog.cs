using System.Collections.Concurrent;
using System.Reflection;

namespace Behalf;

/// <summary>The plan of each controller and page model of one host.</summary>
internal sealed class PlanCatalog
{
    private static readonly MethodInfo DeclareMethod = typeof(PlanCatalog).GetMethod(nameof(Declare), BindingFlags.NonPublic | BindingFlags.Static)!;

    private readonly ConcurrentDictionary<Type, Lazy<Plan>> _plans = new();

    /// <summary>The plan, which is empty for a class that declares nothing.</summary>
    /// <exception cref="PolicyException">The plan has mistakes.</exception>
    public Plan For(Type controller)
    {
        Plan plan = Unchecked(controller);
        return plan.Problems.Count == 0 ? plan : throw new PolicyException(plan.Problems);
    }

    /// <summary>The plan with whatever mistakes it has, for start-up code, so that those of all controllers are reported together.</summary>
    public Plan Unchecked(Type controller) => _plans.GetOrAdd(controller, static type => new(() => Build(type))).Value;

    private static Plan Build(Type controller)
    {
        var plan = new Plan(controller);
        Apply(controller, plan);
        plan.Finish();
        return plan;
    }

    private static void Apply(Type? type, Plan plan)
    {
        if (type is null)
        {
            return;
        }

        Apply(type.BaseType, plan);
        if (type.GetInterfaces().Any(contract => Declarer(contract) == type))
        {
            DeclareMethod.MakeGenericMethod(type).CreateDelegate<Action<Plan>>()(plan);
        }
        else if (type.GetMethods(BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.DeclaredOnly).Any(LooksLikeDeclare))
        {
            plan.Report($"the Declare method of {type.Name} would never run. Make the class implement IDeclares<{type.Name}>.");
        }
    }

    private static bool LooksLikeDeclare(MethodInfo method) =>
        method.Name == nameof(Declare) && method.GetParameters() is [{ } only] && only.ParameterType.IsAssignableTo(typeof(ControllerPlan));

    private static Type? Declarer(Type contract) =>
        contract.IsGenericType && contract.GetGenericTypeDefinition() == typeof(IDeclares<>) ? contract.GenericTypeArguments[0] : null;

    private static void Declare<TController>(Plan plan)
        where TController : class, IDeclares<TController> => TController.Declare(new(plan));
}
